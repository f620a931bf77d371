SET QUOTED_IDENTIFIER ON;
SET ANSI_NULLS ON;
GO

CREATE TABLE [makers] (
  [id] int IDENTITY NOT NULL,
  [name] nvarchar(40) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [parent_id] int NULL,
  CONSTRAINT [pk_makers] PRIMARY KEY ([id]),
  CONSTRAINT [fk_makers_parent_id] FOREIGN KEY ([parent_id]) REFERENCES [makers] ([id])
);
GO

CREATE UNIQUE INDEX [ux_makers_name] ON [makers] ([name]);
GO

CREATE INDEX [ix_makers_parent_id] ON [makers] ([parent_id]);
GO

CREATE TABLE [items] (
  [id] int IDENTITY NOT NULL,
  [name] nvarchar(40) COLLATE Latin1_General_100_BIN2 NULL,
  [price] decimal(10,2) NOT NULL,
  [active] bit NOT NULL DEFAULT 1,
  [seen_at] datetime2(3) NULL,
  [maker_id] int NOT NULL,
  [version] int NOT NULL DEFAULT 1,
  CONSTRAINT [pk_items] PRIMARY KEY ([id]),
  CONSTRAINT [price_positive] CHECK ([price] >= 0),
  CONSTRAINT [fk_items_maker_id] FOREIGN KEY ([maker_id]) REFERENCES [makers] ([id]) ON DELETE CASCADE
);
GO

CREATE UNIQUE INDEX [ux_items_name] ON [items] ([name]) WHERE [name] IS NOT NULL;
GO

CREATE INDEX [ix_items_maker_id] ON [items] ([maker_id]);
GO

DECLARE @schema sysname = SCHEMA_NAME(), @value nvarchar(3750) = N'As on the label'; EXEC sp_addextendedproperty N'MS_Description', @value, N'SCHEMA', @schema, N'TABLE', N'items', N'COLUMN', N'name';
GO

CREATE TRIGGER [mortise_version_items_bb1dc265] ON [items] AFTER UPDATE AS BEGIN SET NOCOUNT ON; IF EXISTS (SELECT 1 FROM inserted AS i INNER JOIN deleted AS d ON d.[id] = i.[id] AND d.[version] = i.[version]) UPDATE t SET [version] = t.[version] + 1 FROM [items] AS t WHERE EXISTS (SELECT 1 FROM inserted AS i INNER JOIN deleted AS d ON d.[id] = i.[id] AND d.[version] = i.[version] WHERE t.[id] = i.[id]); END;
GO

CREATE TABLE [notes] (
  [code] nvarchar(450) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [body] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [title] nvarchar(80) COLLATE Latin1_General_100_BIN2 NULL,
  [token] uniqueidentifier NULL,
  [data] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
  [words] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
  [file] varbinary(max) NULL,
  [note_code] nvarchar(450) COLLATE Latin1_General_100_BIN2 NULL,
  CONSTRAINT [pk_notes] PRIMARY KEY ([code]),
  CONSTRAINT [fk_notes_note_code] FOREIGN KEY ([note_code]) REFERENCES [notes] ([code])
);
GO

CREATE INDEX [ix_notes_note_code] ON [notes] ([note_code]);
GO

DECLARE @schema sysname = SCHEMA_NAME(), @value nvarchar(3750) = N'{"version":1,"index":{"name":"ft_notes_title_body","parts":[{"column":"title"},{"column":"body"}],"unique":false,"fullText":{}}}'; EXEC sp_addextendedproperty N'mortise_full_text', @value, N'SCHEMA', @schema, N'TABLE', N'notes';
GO

IF SCHEMA_ID(N'sales') IS NULL EXEC(N'CREATE SCHEMA [sales]');
GO

CREATE TABLE [sales].[orders] (
  [id] uniqueidentifier NOT NULL DEFAULT (NEWSEQUENTIALID()),
  [number] varchar(20) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [total] money NOT NULL,
  [placed_at] datetime NOT NULL DEFAULT SYSUTCDATETIME(),
  [version] rowversion NOT NULL,
  CONSTRAINT [pk_orders] PRIMARY KEY ([id])
);
GO

CREATE TABLE [tickets] (
  [id] int IDENTITY NOT NULL,
  CONSTRAINT [pk_tickets] PRIMARY KEY ([id])
);
GO

CREATE TABLE [prices] (
  [id] int IDENTITY NOT NULL,
  [amount] int NOT NULL,
  [item_id] int NULL,
  CONSTRAINT [pk_prices] PRIMARY KEY ([id])
);
GO

ALTER TABLE [prices] ADD [valid_from] datetime2(3) GENERATED ALWAYS AS ROW START HIDDEN NOT NULL DEFAULT DATEADD(second, -1, SYSUTCDATETIME()), [valid_to] datetime2(3) GENERATED ALWAYS AS ROW END HIDDEN NOT NULL DEFAULT '9999-12-31T23:59:59.999', PERIOD FOR SYSTEM_TIME ([valid_from], [valid_to]);
GO

DECLARE @statement nvarchar(max) = N'ALTER TABLE [prices] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[prices_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement);
GO

IF (SELECT CAST(value AS nvarchar(4000)) FROM sys.extended_properties WHERE class = 1 AND major_id = OBJECT_ID(N'[notes]') AND minor_id = 0 AND name = N'mortise_full_text') = N'{"version":1,"index":{"name":"ft_notes_title_body","parts":[{"column":"title"},{"column":"body"}],"unique":false,"fullText":{}}}' AND NOT EXISTS (SELECT 1 FROM sys.fulltext_indexes WHERE object_id = OBJECT_ID(N'[notes]')) AND NOT EXISTS (SELECT 1 FROM sys.fulltext_catalogs WHERE name = N'mortise') EXEC(N'CREATE FULLTEXT CATALOG mortise');
GO

DECLARE @statement nvarchar(max) = (SELECT N'CREATE FULLTEXT INDEX ON [notes] ([title] LANGUAGE 0, [body] LANGUAGE 0) KEY INDEX ' + QUOTENAME(name) + N' ON mortise WITH STOPLIST = OFF' FROM sys.indexes WHERE object_id = OBJECT_ID(N'[notes]') AND is_primary_key = 1 AND (SELECT CAST(value AS nvarchar(4000)) FROM sys.extended_properties WHERE class = 1 AND major_id = OBJECT_ID(N'[notes]') AND minor_id = 0 AND name = N'mortise_full_text') = N'{"version":1,"index":{"name":"ft_notes_title_body","parts":[{"column":"title"},{"column":"body"}],"unique":false,"fullText":{}}}' AND NOT EXISTS (SELECT 1 FROM sys.fulltext_indexes WHERE object_id = OBJECT_ID(N'[notes]'))); IF @statement IS NOT NULL EXEC(@statement);
GO
