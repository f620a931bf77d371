-- a read sees the live rows of its tenant
SELECT t0.[id] FROM [members] AS t0 WHERE (t0.[tenant_id] = @p1 AND (t0.[tenant_id] + NCHAR(1)) = (@p1 + NCHAR(1))) AND t0.[deleted_at] IS NULL
  -- 'a'

-- a delete marks the row
UPDATE t0 SET [is_deleted] = @p1 FROM [badges] AS t0 WHERE NOT (t0.[is_deleted] = 1) AND t0.[id] = CAST(@p2 AS bigint) AND NOT (t0.[is_deleted] = 1)
  -- 1, 1

-- an upsert meets only the live rows of its tenant
BEGIN TRANSACTION
UPDATE t SET [name] = @p1, [deleted_at] = CAST(@p2 AS datetime2(7)) FROM [members] AS t WITH (UPDLOCK, HOLDLOCK) WHERE t.[tenant_id] = @p3 AND t.[email] = @p4 AND ([deleted_at] IS NULL) AND EXISTS (SELECT 1 FROM (SELECT CAST(@p2 AS datetime2(7)) AS [deleted_at]) AS given WHERE [deleted_at] IS NULL)
  -- 'Ann', null, 'a', 'ann@x'
INSERT INTO [members] ([tenant_id], [email], [name], [deleted_at]) SELECT @p1, @p2, @p3, CAST(@p4 AS datetime2(7)) WHERE NOT EXISTS (SELECT 1 FROM [members] AS t WITH (UPDLOCK, HOLDLOCK) WHERE t.[tenant_id] = @p1 AND t.[email] = @p2 AND ([deleted_at] IS NULL) AND EXISTS (SELECT 1 FROM (SELECT CAST(@p4 AS datetime2(7)) AS [deleted_at]) AS given WHERE [deleted_at] IS NULL)); SELECT @@ROWCOUNT
  -- 'a', 'ann@x', 'Ann', null
COMMIT

-- so do many, by a flag
BEGIN TRANSACTION
UPDATE t SET [level] = CAST(v.[c1] AS bigint), [is_deleted] = CAST(v.[c2] AS bit) FROM [badges] AS t WITH (UPDLOCK, HOLDLOCK), OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(100) '$[2]', c2 nvarchar(100) '$[3]') AS v WHERE t.[code] = CAST(CAST(v.[c0] AS varbinary(max)) AS nvarchar(max)) AND ([is_deleted] = 0) AND EXISTS (SELECT 1 FROM (SELECT CAST(v.[c2] AS bit) AS [is_deleted]) AS given WHERE [is_deleted] = 0)
  -- '[[1,"x",1,0],[2,"y",1,0]]'
INSERT INTO [badges] ([code], [level], [is_deleted]) SELECT (CAST(v.[c0] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), CAST(v.[c1] AS bigint), CAST(v.[c2] AS bit) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(100) '$[2]', c2 nvarchar(100) '$[3]') AS v WHERE NOT EXISTS (SELECT 1 FROM [badges] AS t WITH (UPDLOCK, HOLDLOCK) WHERE t.[code] = CAST(CAST(v.[c0] AS varbinary(max)) AS nvarchar(max)) AND ([is_deleted] = 0) AND EXISTS (SELECT 1 FROM (SELECT CAST(v.[c2] AS bit) AS [is_deleted]) AS given WHERE [is_deleted] = 0)) ORDER BY v.[ordinal]; SELECT @@ROWCOUNT
  -- '[[1,"x",1,0],[2,"y",1,0]]'
COMMIT
