SET QUOTED_IDENTIFIER ON;
SET ANSI_NULLS ON;
BEGIN TRY

-- The history of migrations
EXEC(N'IF OBJECT_ID(N''[mortise_migrations]'') IS NULL CREATE TABLE [mortise_migrations] (
  [id] nvarchar(150) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [format] int NOT NULL,
  [checksum] nvarchar(128) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [applied_at] datetime2(3) NOT NULL,
  [progress] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
  CONSTRAINT [pk_mortise_migrations] PRIMARY KEY ([id])
)');

-- 20260101000000_small
IF EXISTS (SELECT 1 FROM (SELECT 1 AS one) AS one WHERE NOT EXISTS (SELECT 1 FROM [mortise_migrations] WHERE id = N'20260101000000_small' AND progress IS NULL))
BEGIN
BEGIN TRANSACTION;
EXEC(N'IF EXISTS (SELECT 1 FROM [mortise_migrations] WHERE id = N''20260101000000_small'') THROW 50000, N''20260101000000_small is already applied, in whole or in part.'', 1');
EXEC(N'PRINT ''it''''s here''');
EXEC(N'INSERT INTO [mortise_migrations] ([id], [format], [checksum], [applied_at], [progress]) VALUES (N''20260101000000_small'', 1, N''3daa9c7e862443479846c02ecb5c027018e8286f0b12e764c861ba76d61de0eb'', SYSUTCDATETIME(), NULL)');
COMMIT;
END;

END TRY
BEGIN CATCH
  IF @@TRANCOUNT > 0 ROLLBACK;
  THROW;
END CATCH;
