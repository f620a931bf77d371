SET QUOTED_IDENTIFIER ON;
SET ANSI_NULLS ON;
GO

CREATE TABLE [members] (
  [id] int IDENTITY NOT NULL,
  [tenant_id] nvarchar(20) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [email] nvarchar(80) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [name] nvarchar(40) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [deleted_at] datetime2(3) NULL,
  CONSTRAINT [pk_members] PRIMARY KEY ([id])
);
GO

CREATE UNIQUE INDEX [ux_members_tenant_id_email] ON [members] ([tenant_id], [email]) WHERE [deleted_at] IS NULL;
GO

CREATE INDEX [ix_members_tenant_id] ON [members] ([tenant_id]);
GO

CREATE TABLE [badges] (
  [id] int IDENTITY NOT NULL,
  [code] nvarchar(10) COLLATE Latin1_General_100_BIN2 NULL,
  [level] int NOT NULL,
  [is_deleted] bit NOT NULL,
  CONSTRAINT [pk_badges] PRIMARY KEY ([id])
);
GO

CREATE UNIQUE INDEX [ux_badges_code] ON [badges] ([code]) WHERE [is_deleted] = 0 AND [code] IS NOT NULL;
GO
