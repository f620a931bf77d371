-- a required column with a fill
ALTER TABLE [people] ADD [score] int NULL
UPDATE [people] SET [score] = 1 WHERE [score] IS NULL
ALTER TABLE [people] ALTER COLUMN [score] int NOT NULL
ALTER TABLE [people] ADD DEFAULT 0 FOR [score]
DECLARE @schema sysname = SCHEMA_NAME(), @value nvarchar(3750) = N'Points'; EXEC sp_addextendedproperty N'MS_Description', @value, N'SCHEMA', @schema, N'TABLE', N'people', N'COLUMN', N'score'

-- a default is dropped by the name that it has
ALTER TABLE [people] DROP COLUMN [bio]
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [people] DROP CONSTRAINT ' + QUOTENAME(name) FROM sys.default_constraints WHERE parent_object_id = OBJECT_ID(N'[people]') AND COL_NAME(parent_object_id, parent_column_id) = N'name'); IF @statement IS NOT NULL EXEC(@statement)
ALTER TABLE [people] ADD DEFAULT N'line\' + N'
break' FOR [name]

-- narrowing checks the values, keeps the collation, and remakes the index without its filter
-- refused if this finds a row:
SELECT TOP (1) 1 AS found FROM [people] WHERE [name] IS NOT NULL AND (TRY_CAST(TRY_CAST([name] AS nvarchar(10)) AS nvarchar(40)) IS NULL OR CAST(TRY_CAST(TRY_CAST([name] AS nvarchar(10)) AS nvarchar(40)) AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + N'.' <> CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + N'.')
DECLARE @statement nvarchar(max) = (SELECT COALESCE((SELECT TOP (1) CASE WHEN is_index = 1 THEN N'DROP INDEX ' + QUOTENAME(name) + N' ON [people]' ELSE N'ALTER TABLE [people] DROP CONSTRAINT ' + QUOTENAME(name) + N'' END FROM (SELECT i.name, 1 - CAST(i.is_unique_constraint AS int) AS is_index FROM sys.indexes AS i WHERE i.object_id = OBJECT_ID(N'[people]') AND i.is_unique = 1 AND i.is_primary_key = 0 AND (SELECT COUNT(*) FROM sys.index_columns AS c WHERE c.object_id = i.object_id AND c.index_id = i.index_id AND c.key_ordinal > 0) = 1 AND (SELECT COUNT(*) FROM sys.index_columns AS c WHERE c.object_id = i.object_id AND c.index_id = i.index_id AND c.key_ordinal > 0 AND COL_NAME(c.object_id, c.column_id) IN (N'name')) = 1) AS found ORDER BY CASE WHEN name = N'ux_people_name' THEN 0 ELSE 1 END), N'DROP INDEX [ux_people_name] ON [people]')); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [people] DROP CONSTRAINT ' + QUOTENAME(name) FROM sys.default_constraints WHERE parent_object_id = OBJECT_ID(N'[people]') AND COL_NAME(parent_object_id, parent_column_id) = N'name'); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [people] ALTER COLUMN [name] nvarchar(10) COLLATE ' + COALESCE(collation_name, N'Latin1_General_100_BIN2') + N' NULL' FROM sys.columns WHERE object_id = OBJECT_ID(N'[people]') AND name = N'name'); IF @statement IS NOT NULL EXEC(@statement)
UPDATE [people] SET [name] = N'?' WHERE [name] IS NULL
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [people] ALTER COLUMN [name] nvarchar(10) COLLATE ' + COALESCE(collation_name, N'Latin1_General_100_BIN2') + N' NOT NULL' FROM sys.columns WHERE object_id = OBJECT_ID(N'[people]') AND name = N'name'); IF @statement IS NOT NULL EXEC(@statement)
CREATE UNIQUE INDEX [ux_people_name] ON [people] ([name])

-- a check and a computed column make way for a new type
ALTER TABLE [people] DROP CONSTRAINT [adult]
ALTER TABLE [people] DROP COLUMN [months]
ALTER TABLE [people] ALTER COLUMN [age] bigint NOT NULL
ALTER TABLE [people] ADD [months] AS (CAST([age] * 12 AS int))
ALTER TABLE [people] ADD CONSTRAINT [adult] CHECK ([age] >= 18)

-- a using expression fills a new column
ALTER TABLE [people] ADD [mortise_new_5bcada51] int NULL
UPDATE [people] SET [mortise_new_5bcada51] = (LEN([bio]))
ALTER TABLE [people] DROP COLUMN [bio]
EXEC sp_rename N'[people].[mortise_new_5bcada51]', N'bio', N'COLUMN'

-- an index bounds a long text
-- refused if this finds a row:
SELECT TOP (1) 1 AS found FROM [people] WHERE [bio] IS NOT NULL AND (TRY_CAST(TRY_CAST([bio] AS nvarchar(450)) AS nvarchar(max)) IS NULL OR CAST(TRY_CAST(TRY_CAST([bio] AS nvarchar(450)) AS nvarchar(max)) AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + N'.' <> CAST([bio] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + N'.')
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [people] ALTER COLUMN [bio] nvarchar(450) COLLATE ' + COALESCE(collation_name, N'Latin1_General_100_BIN2') + N' NULL' FROM sys.columns WHERE object_id = OBJECT_ID(N'[people]') AND name = N'bio'); IF @statement IS NOT NULL EXEC(@statement)
CREATE INDEX [ix_people_bio] ON [people] ([bio])

-- an index on an expression
ALTER TABLE [people] ADD [mortise_ix_lower_0] AS (LOWER([name]))
CREATE INDEX [ix_lower] ON [people] ([mortise_ix_lower_0]) WHERE [age] > 20

-- a full-text index is made outside the transaction
DECLARE @schema sysname = SCHEMA_NAME(), @value nvarchar(3750) = N'{"version":1,"index":{"name":"ft_people_bio","parts":[{"column":"bio"}],"unique":false,"fullText":{}}}'; EXEC sp_addextendedproperty N'mortise_full_text', @value, N'SCHEMA', @schema, N'TABLE', N'people'
-- after the transaction:
IF (SELECT CAST(value AS nvarchar(4000)) FROM sys.extended_properties WHERE class = 1 AND major_id = OBJECT_ID(N'[people]') AND minor_id = 0 AND name = N'mortise_full_text') = N'{"version":1,"index":{"name":"ft_people_bio","parts":[{"column":"bio"}],"unique":false,"fullText":{}}}' AND NOT EXISTS (SELECT 1 FROM sys.fulltext_indexes WHERE object_id = OBJECT_ID(N'[people]')) AND NOT EXISTS (SELECT 1 FROM sys.fulltext_catalogs WHERE name = N'mortise') EXEC(N'CREATE FULLTEXT CATALOG mortise')
DECLARE @statement nvarchar(max) = (SELECT N'CREATE FULLTEXT INDEX ON [people] ([bio] LANGUAGE 0) KEY INDEX ' + QUOTENAME(name) + N' ON mortise WITH STOPLIST = OFF' FROM sys.indexes WHERE object_id = OBJECT_ID(N'[people]') AND is_primary_key = 1 AND (SELECT CAST(value AS nvarchar(4000)) FROM sys.extended_properties WHERE class = 1 AND major_id = OBJECT_ID(N'[people]') AND minor_id = 0 AND name = N'mortise_full_text') = N'{"version":1,"index":{"name":"ft_people_bio","parts":[{"column":"bio"}],"unique":false,"fullText":{}}}' AND NOT EXISTS (SELECT 1 FROM sys.fulltext_indexes WHERE object_id = OBJECT_ID(N'[people]'))); IF @statement IS NOT NULL EXEC(@statement)

-- a key becomes an identity in a new table
-- refused if this finds a row:
SELECT TOP (1) 1 AS found FROM sys.triggers WHERE parent_id = OBJECT_ID(N'[people]')
CREATE TABLE [mortise_new_070e9d3b] (
  [id] int IDENTITY NOT NULL,
  [name] nvarchar(40) COLLATE Latin1_General_100_BIN2 NULL DEFAULT N'none',
  [bio] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
  [age] int NOT NULL,
  [months] AS (CAST([age] * 12 AS int)),
  [mood] nvarchar(255) COLLATE Latin1_General_100_BIN2 NOT NULL
)
SET IDENTITY_INSERT [mortise_new_070e9d3b] ON; BEGIN TRY INSERT INTO [mortise_new_070e9d3b] ([id], [name], [bio], [age], [mood]) SELECT CAST([id] AS int), [name], [bio], [age], [mood] FROM [people] WITH (TABLOCKX); END TRY BEGIN CATCH SET IDENTITY_INSERT [mortise_new_070e9d3b] OFF; THROW; END CATCH; SET IDENTITY_INSERT [mortise_new_070e9d3b] OFF
DECLARE @statement nvarchar(max) = (SELECT COALESCE((SELECT TOP (1) N'ALTER TABLE [pets] DROP CONSTRAINT ' + QUOTENAME(name) + N'' FROM (SELECT k.name, 0 AS is_index FROM sys.foreign_keys AS k WHERE k.parent_object_id = OBJECT_ID(N'[pets]') AND k.referenced_object_id = OBJECT_ID(N'[people]') AND (SELECT COUNT(*) FROM sys.foreign_key_columns AS c WHERE c.constraint_object_id = k.object_id) = 1 AND (SELECT COUNT(*) FROM sys.foreign_key_columns AS c WHERE c.constraint_object_id = k.object_id AND COL_NAME(c.parent_object_id, c.parent_column_id) IN (N'owner_id')) = 1) AS found ORDER BY CASE WHEN name = N'fk_pets_owner_id' THEN 0 ELSE 1 END), N'ALTER TABLE [pets] DROP CONSTRAINT [fk_pets_owner_id]')); IF @statement IS NOT NULL EXEC(@statement)
DROP TABLE [people]
EXEC sp_rename N'mortise_new_070e9d3b', N'people', N'OBJECT'
ALTER TABLE [people] ADD CONSTRAINT [pk_people] PRIMARY KEY ([id])
ALTER TABLE [people] ADD CONSTRAINT [adult] CHECK ([age] >= 18)
CREATE UNIQUE INDEX [ux_people_name] ON [people] ([name]) WHERE [name] IS NOT NULL
ALTER TABLE [people] ADD CONSTRAINT [enum_people_mood] CHECK ([mood] IN (N'glad', N'sad'))
ALTER TABLE [pets] ADD CONSTRAINT [fk_pets_owner_id] FOREIGN KEY ([owner_id]) REFERENCES [people] ([id])

-- renaming a column that SQL mentions
ALTER TABLE [people] DROP CONSTRAINT [adult]
ALTER TABLE [people] DROP COLUMN [months]
EXEC sp_rename N'[people].[age]', N'years', N'COLUMN'
ALTER TABLE [people] ADD [months] AS (CAST([years] * 12 AS int))
ALTER TABLE [people] ADD CONSTRAINT [adult] CHECK ([years] >= 18)

-- renaming keys and indexes
DECLARE @statement nvarchar(max) = (SELECT COALESCE((SELECT TOP (1) N'EXEC sp_rename N''' + REPLACE(QUOTENAME(name), N'''', N'''''') + N''', N''owned'', N''OBJECT''' FROM (SELECT k.name, 0 AS is_index FROM sys.foreign_keys AS k WHERE k.parent_object_id = OBJECT_ID(N'[pets]') AND k.referenced_object_id = OBJECT_ID(N'[people]') AND (SELECT COUNT(*) FROM sys.foreign_key_columns AS c WHERE c.constraint_object_id = k.object_id) = 1 AND (SELECT COUNT(*) FROM sys.foreign_key_columns AS c WHERE c.constraint_object_id = k.object_id AND COL_NAME(c.parent_object_id, c.parent_column_id) IN (N'owner_id')) = 1) AS found ORDER BY CASE WHEN name = N'fk_pets_owner_id' THEN 0 ELSE 1 END), N'EXEC sp_rename N''[fk_pets_owner_id]'', N''owned'', N''OBJECT''')); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT COALESCE((SELECT TOP (1) CASE WHEN is_index = 1 THEN N'EXEC sp_rename N''[people].' + REPLACE(QUOTENAME(name), N'''', N'''''') + N''', N''one_name'', N''INDEX''' ELSE N'EXEC sp_rename N''' + REPLACE(QUOTENAME(name), N'''', N'''''') + N''', N''one_name'', N''OBJECT''' END FROM (SELECT i.name, 1 - CAST(i.is_unique_constraint AS int) AS is_index FROM sys.indexes AS i WHERE i.object_id = OBJECT_ID(N'[people]') AND i.is_unique = 1 AND i.is_primary_key = 0 AND (SELECT COUNT(*) FROM sys.index_columns AS c WHERE c.object_id = i.object_id AND c.index_id = i.index_id AND c.key_ordinal > 0) = 1 AND (SELECT COUNT(*) FROM sys.index_columns AS c WHERE c.object_id = i.object_id AND c.index_id = i.index_id AND c.key_ordinal > 0 AND COL_NAME(c.object_id, c.column_id) IN (N'name')) = 1) AS found ORDER BY CASE WHEN name = N'ux_people_name' THEN 0 ELSE 1 END), N'EXEC sp_rename N''[people].[ux_people_name]'', N''one_name'', N''INDEX''')); IF @statement IS NOT NULL EXEC(@statement)

-- moving a table to a schema
ALTER TABLE [people] DROP CONSTRAINT [enum_people_mood]
IF SCHEMA_ID(N'crm') IS NULL EXEC(N'CREATE SCHEMA [crm]')
EXEC sp_rename N'people', N'mortise_moving_070e9d3b', N'OBJECT'
DECLARE @statement nvarchar(max) = (SELECT N'ALTER SCHEMA ' + QUOTENAME(N'crm') + N' TRANSFER [mortise_moving_070e9d3b]'); IF @statement IS NOT NULL EXEC(@statement)
EXEC sp_rename N'crm.mortise_moving_070e9d3b', N'persons', N'OBJECT'
ALTER TABLE [crm].[persons] ADD CONSTRAINT [enum_persons_mood] CHECK ([mood] IN (N'glad', N'sad'))

-- raw SQL is cut at GO, and between plain statements
CREATE PROCEDURE p AS SELECT 1; SELECT 'GO'
DECLARE @n int = 1; SELECT @n
DELETE FROM pets
CREATE VIEW v AS SELECT 1 AS n

-- starting history
ALTER TABLE [people] ADD [valid_from] datetime2(3) GENERATED ALWAYS AS ROW START HIDDEN NOT NULL DEFAULT DATEADD(second, -1, SYSUTCDATETIME()), [valid_to] datetime2(3) GENERATED ALWAYS AS ROW END HIDDEN NOT NULL DEFAULT '9999-12-31T23:59:59.999', PERIOD FOR SYSTEM_TIME ([valid_from], [valid_to])
DECLARE @statement nvarchar(max) = N'ALTER TABLE [people] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[people_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)

-- a nullable column reaches the history by itself
ALTER TABLE [pets] ADD [colour] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL

-- other changes remake the history table
-- refused if this finds a row:
SELECT TOP (1) 1 AS found FROM sys.indexes WHERE object_id = OBJECT_ID(N'[pets_history]') AND type > 1
-- refused if this finds a row:
SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[pets]') AND history_retention_period > 0
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
ALTER TABLE [pets] DROP PERIOD FOR SYSTEM_TIME
EXEC sp_rename N'pets_history', N'mortise_old_55ce7721', N'OBJECT'
ALTER TABLE [pets] ALTER COLUMN [legs] bigint NULL
UPDATE [pets] SET [legs] = 4 WHERE [legs] IS NULL
ALTER TABLE [pets] ALTER COLUMN [legs] bigint NOT NULL
ALTER TABLE [pets] ADD PERIOD FOR SYSTEM_TIME ([valid_from], [valid_to])
ALTER TABLE [pets] ALTER COLUMN [valid_from] ADD HIDDEN
ALTER TABLE [pets] ALTER COLUMN [valid_to] ADD HIDDEN
DECLARE @statement nvarchar(max) = N'ALTER TABLE [pets] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[pets_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
INSERT INTO [pets_history] ([id], [owner_id], [legs], [valid_from], [valid_to]) SELECT CAST([id] AS int), CAST([owner_id] AS int), COALESCE(CAST([legs] AS bigint), 4), [valid_from], [valid_to] FROM [mortise_old_55ce7721]
DROP TABLE [mortise_old_55ce7721]
DECLARE @statement nvarchar(max) = N'ALTER TABLE [pets] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[pets_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)

-- a temporal table gets another key while it is not versioned
-- refused if this finds a row:
SELECT TOP (1) 1 AS found FROM sys.indexes WHERE object_id = OBJECT_ID(N'[pets_history]') AND type > 1
-- refused if this finds a row:
SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[pets]') AND history_retention_period > 0
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
ALTER TABLE [pets] DROP PERIOD FOR SYSTEM_TIME
EXEC sp_rename N'pets_history', N'mortise_old_55ce7721', N'OBJECT'
DECLARE @statement nvarchar(max) = (SELECT COALESCE((SELECT TOP (1) N'ALTER TABLE [pets] DROP CONSTRAINT ' + QUOTENAME(name) + N'' FROM (SELECT name, 0 AS is_index FROM sys.key_constraints WHERE parent_object_id = OBJECT_ID(N'[pets]') AND type = 'PK') AS found ORDER BY CASE WHEN name = N'pk_pets' THEN 0 ELSE 1 END), N'ALTER TABLE [pets] DROP CONSTRAINT [pk_pets]')); IF @statement IS NOT NULL EXEC(@statement)
ALTER TABLE [pets] ADD CONSTRAINT [pk_pets] PRIMARY KEY ([owner_id], [id])
ALTER TABLE [pets] ADD PERIOD FOR SYSTEM_TIME ([valid_from], [valid_to])
ALTER TABLE [pets] ALTER COLUMN [valid_from] ADD HIDDEN
ALTER TABLE [pets] ALTER COLUMN [valid_to] ADD HIDDEN
DECLARE @statement nvarchar(max) = N'ALTER TABLE [pets] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[pets_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
INSERT INTO [pets_history] ([id], [owner_id], [legs], [valid_from], [valid_to]) SELECT CAST([id] AS int), CAST([owner_id] AS int), CAST([legs] AS int), [valid_from], [valid_to] FROM [mortise_old_55ce7721]
DROP TABLE [mortise_old_55ce7721]
DECLARE @statement nvarchar(max) = N'ALTER TABLE [pets] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[pets_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)

-- renaming a temporal table
-- refused if this finds a row:
SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[pets]') AND history_retention_period > 0
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
EXEC sp_rename N'pets', N'animals', N'OBJECT'
DECLARE @statement nvarchar(max) = N'ALTER TABLE [animals] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[pets_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)

-- renaming history
EXEC sp_rename N'[pets].[valid_to]', N'until', N'COLUMN'
-- refused if this finds a row:
SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[pets]') AND history_retention_period > 0
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
EXEC sp_rename N'pets_history', N'old_pets', N'OBJECT'
DECLARE @statement nvarchar(max) = N'ALTER TABLE [pets] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[old_pets], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)

-- ending history
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
ALTER TABLE [pets] DROP PERIOD FOR SYSTEM_TIME
DROP TABLE [pets_history]
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [pets] DROP CONSTRAINT ' + QUOTENAME(name) FROM sys.default_constraints WHERE parent_object_id = OBJECT_ID(N'[pets]') AND COL_NAME(parent_object_id, parent_column_id) = N'valid_from'); IF @statement IS NOT NULL EXEC(@statement)
ALTER TABLE [pets] DROP COLUMN [valid_from]
DECLARE @statement nvarchar(max) = (SELECT N'ALTER TABLE [pets] DROP CONSTRAINT ' + QUOTENAME(name) FROM sys.default_constraints WHERE parent_object_id = OBJECT_ID(N'[pets]') AND COL_NAME(parent_object_id, parent_column_id) = N'valid_to'); IF @statement IS NOT NULL EXEC(@statement)
ALTER TABLE [pets] DROP COLUMN [valid_to]

-- dropping a temporal table
ALTER TABLE [pets] SET (SYSTEM_VERSIONING = OFF)
DROP TABLE [pets]
DROP TABLE [pets_history]
