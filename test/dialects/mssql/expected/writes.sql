-- one row reads its identity
BEGIN TRANSACTION
SAVE TRANSACTION mortise_1
INSERT INTO [makers] ([name], [parent_id]) VALUES (@p1, CAST(@p2 AS bigint)); SELECT t.[id] FROM [makers] AS t WHERE t.[id] = CAST(SCOPE_IDENTITY() AS bigint)
  -- 'a', null
COMMIT

-- many rows get their identities in order, through OUTPUT INTO
BEGIN TRANSACTION
SAVE TRANSACTION mortise_1
DECLARE @inserted TABLE (c0 bigint); INSERT INTO [makers] ([name], [parent_id]) OUTPUT inserted.[id] INTO @inserted SELECT (CAST(v.[c0] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), CAST(v.[c1] AS bigint) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(100) '$[2]') AS v ORDER BY v.[ordinal]; SELECT t.[id] FROM [makers] AS t INNER JOIN @inserted AS k ON t.[id] = k.[c0] ORDER BY CASE WHEN IDENT_INCR(N'[makers]') < 0 THEN -t.[id] ELSE t.[id] END
  -- '[[1,"a",null],[2,"b",null]]'
COMMIT

-- rows with no value at all
BEGIN TRANSACTION
SAVE TRANSACTION mortise_1
DECLARE @inserted TABLE (c0 bigint); DECLARE @left int = (SELECT COUNT(*) FROM OPENJSON(@p1) WITH (ordinal int '$[0]') AS v); WHILE @left > 0 BEGIN INSERT INTO [tickets] DEFAULT VALUES; INSERT INTO @inserted VALUES (CAST(SCOPE_IDENTITY() AS bigint)); SET @left = @left - 1; END; SELECT t.[id] FROM [tickets] AS t INNER JOIN @inserted AS k ON t.[id] = k.[c0] ORDER BY CASE WHEN IDENT_INCR(N'[tickets]') < 0 THEN -t.[id] ELSE t.[id] END
  -- '[[1],[2]]'
COMMIT

-- identity insert
BEGIN TRANSACTION
SAVE TRANSACTION mortise_1
SET IDENTITY_INSERT [makers] ON; BEGIN TRY INSERT INTO [makers] ([id], [name], [parent_id]) VALUES (CAST(@p1 AS bigint), @p2, CAST(@p3 AS bigint)); END TRY BEGIN CATCH SET IDENTITY_INSERT [makers] OFF; THROW; END CATCH; SET IDENTITY_INSERT [makers] OFF;
  -- 5, 'a', null
COMMIT

-- bytes, JSON and text in a batch
BEGIN TRANSACTION
INSERT INTO [notes] ([code], [body], [title], [token], [data], [words], [file], [note_code]) SELECT (CAST(v.[c0] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), (CAST(v.[c1] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), (CAST(v.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), CAST(v.[c3] AS uniqueidentifier), (CAST(v.[c4] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), (CAST(v.[c5] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), CONVERT(varbinary(max), v.[c6], 2), (CAST(v.[c7] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(max) '$[2]', c2 nvarchar(max) '$[3]', c3 nvarchar(100) '$[4]', c4 nvarchar(max) '$[5]', c5 nvarchar(max) '$[6]', c6 nvarchar(max) '$[7]', c7 nvarchar(max) '$[8]') AS v ORDER BY v.[ordinal]
  -- '[[1,"a","é",null,null,"{\"n\":1}",null,"00ff",null],[2,"b","é",null,null,"{\"n\":1}",null,"00ff",null]]'
COMMIT

-- a key that a default makes, and a rowversion that is read back
BEGIN TRANSACTION
SAVE TRANSACTION mortise_1
DECLARE @inserted TABLE (c0 uniqueidentifier); INSERT INTO [sales].[orders] ([number], [total]) OUTPUT inserted.[id] INTO @inserted VALUES (@p1, CAST(@p2 AS numeric(38, 4))); SELECT t.[id], t.[placed_at], CAST(t.[version] AS bigint) FROM [sales].[orders] AS t INNER JOIN @inserted AS k ON t.[id] = k.[c0]
  -- 'A1', '1.0000'
COMMIT

-- an update matches the rowversion and reads the next
BEGIN TRANSACTION
SELECT t0.[id], CAST(t0.[number] AS nvarchar(max)), CAST(CAST(t0.[total] AS numeric(19, 4)) AS varchar(41)), t0.[placed_at], CAST(t0.[version] AS bigint) FROM [sales].[orders] AS t0 WHERE t0.[id] = CAST(@p1 AS uniqueidentifier)
  -- '0190a8f0-7c3e-7abc-8def-0123456789ab'
SAVE TRANSACTION mortise_1
UPDATE t SET [total] = CAST(@p1 AS numeric(38, 4)) FROM [sales].[orders] AS t WHERE t.[id] = CAST(@p2 AS uniqueidentifier) AND CAST(t.[version] AS bigint) = CAST(@p3 AS bigint)
  -- '2.0000', '0190a8f0-7c3e-7abc-8def-0123456789ab', 2001
SELECT CAST(t.[version] AS bigint), 1 FROM [sales].[orders] AS t WHERE t.[id] = CAST(@p1 AS uniqueidentifier)
  -- '0190a8f0-7c3e-7abc-8def-0123456789ab'
COMMIT

-- many updates and deletes
BEGIN TRANSACTION
SELECT t0.[id], t0.[name], CAST(t0.[price] AS varchar(41)), t0.[active], t0.[seen_at], t0.[maker_id], t0.[version] FROM [items] AS t0
SAVE TRANSACTION mortise_1
DELETE t FROM [items] AS t, OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(100) '$[1]', c1 nvarchar(100) '$[2]') AS v WHERE t.[id] = CAST(v.[c0] AS bigint) AND t.[version] = CAST(v.[c1] AS bigint)
  -- '[[1,3,1],[2,4,1]]'
UPDATE t SET [price] = CAST(v.[c0] AS numeric(38, 2)), [version] = t.[version] % 2147483647 + 1 FROM [items] AS t, OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(100) '$[1]', c1 nvarchar(100) '$[2]', c2 nvarchar(100) '$[3]') AS v WHERE t.[id] = CAST(v.[c1] AS bigint) AND t.[version] = CAST(v.[c2] AS bigint)
  -- '[[1,"2.00",1,1],[2,"2.00",2,1]]'
COMMIT

-- an upsert locks the range of its keys
BEGIN TRANSACTION
UPDATE t SET [parent_id] = CAST(v.[c1] AS bigint) FROM [makers] AS t WITH (UPDLOCK, HOLDLOCK), OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(100) '$[2]') AS v WHERE t.[name] = CAST(CAST(v.[c0] AS varbinary(max)) AS nvarchar(max))
  -- '[[1,"a",1],[2,"b",1]]'
INSERT INTO [makers] ([name], [parent_id]) SELECT (CAST(v.[c0] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), CAST(v.[c1] AS bigint) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]', c1 nvarchar(100) '$[2]') AS v WHERE NOT EXISTS (SELECT 1 FROM [makers] AS t WITH (UPDLOCK, HOLDLOCK) WHERE t.[name] = CAST(CAST(v.[c0] AS varbinary(max)) AS nvarchar(max))) ORDER BY v.[ordinal]; SELECT @@ROWCOUNT
  -- '[[1,"a",1],[2,"b",1]]'
COMMIT

-- a bulk load asks for the real types
BEGIN TRANSACTION
SELECT TOP (0) [name], [parent_id] FROM [makers]
INSERT BULK [makers] ([name], [parent_id])
  -- '{"table":"[makers]","columns":[{"type":"NVarChar","nullable":false,"length":80,"name":"name"},{"type":"IntN","nullable":true,"length":4,"name":"parent_id"}]}', '[["n0",null],["n1",null],["n2",null],["n3",null],["n4",null],["n5",null],["n6",null],["n7",null],["n8",null],["n9",null],["n10",null],["n11",null],["n12",null],'
COMMIT

-- set-based writes
UPDATE t0 SET [price] = CAST(CAST(CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 2)) * CAST(CAST(CAST(@p1 AS numeric(38, 0)) AS numeric(38, 0)) AS numeric(38, 0)) AS numeric(38, 2)) AS numeric(38, 2)), [version] = t0.[version] % 2147483647 + 1 FROM [items] AS t0 WHERE EXISTS (SELECT 1 AS one FROM (SELECT 1 AS [one]) AS t2 LEFT JOIN [makers] AS t1 ON t1.[id] = t0.[maker_id] WHERE t1.[id] > CAST(@p2 AS bigint))
  -- '2', 1
UPDATE t0 SET [number] = @p1 FROM [sales].[orders] AS t0
  -- 'B'
DELETE t0 FROM [tickets] AS t0 WHERE EXISTS (SELECT 1 AS one FROM (SELECT TOP (@p1) t1.[id] AS [c0] FROM [tickets] AS t1 ORDER BY t1.[id]) AS t2 WHERE t2.[c0] = t0.[id])
  -- 5

-- a null for bytes is not sent as text
UPDATE t0 SET [file] = NULL, [token] = NULL FROM [notes] AS t0

-- purging history turns versioning off and on
SELECT TOP (@p1) 1, t0.[id], t0.[valid_to], t0.[valid_from] FROM (SELECT [id], [amount], [item_id], CAST([valid_from] AS datetime2(3)) AS [valid_from], CAST([valid_to] AS datetime2(3)) AS [valid_to] FROM [prices] FOR SYSTEM_TIME ALL) AS t0 WHERE t0.[valid_from] < t0.[valid_to] AND t0.[valid_to] <= CAST(@p2 AS datetime2(7)) ORDER BY t0.[id], t0.[valid_to], t0.[valid_from]
  -- 1000, '2026-01-01T00:00:00.000'
BEGIN TRANSACTION
IF EXISTS (SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[prices]') AND history_retention_period > 0) THROW 50000, N'This turns the versioning of prices off and on, which would lose its HISTORY_RETENTION_PERIOD. Set that to INFINITE first, and set it again afterwards.', 1
ALTER TABLE [prices] SET (SYSTEM_VERSIONING = OFF)
DELETE FROM [prices_history] WHERE ([id] = @p1 AND [valid_to] > @p2 AND [valid_to] <= @p3 OR [id] = @p4 AND [valid_to] > @p5 AND [valid_to] <= @p6 OR [id] = @p7 AND [valid_to] > @p8 AND [valid_to] <= @p9 OR [id] = @p10 AND [valid_to] > @p11 AND [valid_to] <= @p12 OR [id] = @p13 AND [valid_to] > @p14 AND [valid_to] <= @p15 OR [id] = @p16 AND [valid_to] > @p17 AND [valid_to] <= @p18 OR [id] = @p19 AND [valid_to] > @p20 AND [valid_to] <= @p21 OR [id] = @p22 AND [valid_to] > @p23 AND [valid_to] <= @p24 OR [id] = @p25 AND [valid_to] > @p26 AND [valid_to] <= @p27 OR [id] = @p28 AND [valid_to] > @p29 AND [valid_to] <= @p30 OR [id] = @p31 AND [valid_to] > @p32 AND [valid_to] <= @p33 OR [id] = @p34 AND [valid_to] > @p35 AND [valid_to] <= @p36 OR [id] = @p37 AND [valid_to] > @p38 AND [valid_to] <= @p39 OR [id] = @p40 AND [valid_to] > @p41 AND [valid_to] <= @p42 OR [id] = @p43 AND [valid_to] > @p44 AND [valid_to] <= @p45 OR [id] = @p46 AND [valid_to] > @p47 AND [valid_to] <= @p48 OR [id] = @p49 AND [valid_to] > @p50 AND [valid_to] <= @p51 OR [id] = @p52 AND [valid_to] > @p53 AND [valid_to] <= @p54 OR [id] = @p55 AND [valid_to] > @p56 AND [valid_to] <= @p57 OR [id] = @p58 AND [valid_to] > @p59 AND [valid_to] <= @p60 OR [id] = @p61 AND [valid_to] > @p62 AND [valid_to] <= @p63 OR [id] = @p64 AND [valid_to] > @p65 AND [valid_to] <= @p66 OR [id] = @p67 AND [valid_to] > @p68 AND [valid_to] <= @p69 OR [id] = @p70 AND [valid_to] > @p71 AND [valid_to] <= @p72 OR [id] = @p73 AND [valid_to] > @p74 AND [valid_to] <= @p75 OR [id] = @p76 AND [valid_to] > @p77 AND [valid_to] <= @p78 OR [id] = @p79 AND [valid_to] > @p80 AND [valid_to] <= @p81 OR [id] = @p82 AND [valid_to] > @p83 AND [valid_to] <= @p84 OR [id] = @p85 AND [valid_to] > @p86 AND [valid_to] <= @p87 OR [id] = @p88 AND [valid_to] > @p89 AND [valid_to] <= @p90 OR [id] = @p91 AND [valid_to] > @p92 AND [valid_to] <= @p93 OR [id] = @p94 AND [valid_to] > @p95 AND [valid_to] <= @p96 OR [id] = @p97 AND [valid_to] > @p98 AND [valid_to] <= @p99 OR [id] = @p100 AND [valid_to] > @p101 AND [valid_to] <= @p102 OR [id] = @p103 AND [valid_to] > @p104 AND [valid_to] <= @p105 OR [id] = @p106 AND [valid_to] > @p107 AND [valid_to] <= @p108 OR [id] = @p109 AND [valid_to] > @p110 AND [valid_to] <= @p111 OR [id] = @p112 AND [valid_to] > @p113 AND [valid_to] <= @p114 OR [id] = @p115 AND [valid_to] > @p116 AND [valid_to] <= @p117 OR [id] = @p118 AND [valid_to] > @p119 AND [valid_to] <= @p120 OR [id] = @p121 AND [valid_to] > @p122 AND [valid_to] <= @p123 OR [id] = @p124 AND [valid_to] > @p125 AND [valid_to] <= @p126 OR [id] = @p127 AND [valid_to] > @p128 AND [valid_to] <= @p129 OR [id] = @p130 AND [valid_to] > @p131 AND [valid_to] <= @p132 OR [id] = @p133 AND [valid_to] > @p134 AND [valid_to] <= @p135 OR [id] = @p136 AND [valid_to] > @p137 AND [valid_to] <= @p138 OR [id] = @p139 AND [valid_to] > @p140 AND [valid_to] <= @p141 OR [id] = @p142 AND [valid_to] > @p143 AND [valid_to] <= @p144 OR [id] = @p145 AND [valid_to] > @p146 AND [valid_to] <= @p147 OR [id] = @p148 AND [valid_to] > @p149 AND [valid_to] <= @p150)
  -- 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000', 7, '2025-01-01T00:00:00.000', '2025-02-01T00:00:00.000'
DECLARE @statement nvarchar(max) = N'ALTER TABLE [prices] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[prices_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)
COMMIT

-- clearing all tables
BEGIN TRANSACTION
DELETE FROM [items]
DELETE FROM [makers]
DELETE FROM [notes]
DELETE FROM [sales].[orders]
DELETE FROM [tickets]
DELETE FROM [prices]
SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(N'[prices]') AND history_retention_period > 0
ALTER TABLE [prices] SET (SYSTEM_VERSIONING = OFF)
DELETE FROM [prices_history]
DECLARE @statement nvarchar(max) = N'ALTER TABLE [prices] SET (SYSTEM_VERSIONING = ON (HISTORY_TABLE = ' + QUOTENAME(SCHEMA_NAME()) + N'.[prices_history], DATA_CONSISTENCY_CHECK = OFF))'; EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'DBCC CHECKIDENT (N''[prices]'', RESEED, ' + CAST(CAST(seed_value AS bigint) - CAST(increment_value AS bigint) AS nvarchar(20)) + N') WITH NO_INFOMSGS' FROM sys.identity_columns WHERE object_id = OBJECT_ID(N'[prices]') AND last_value IS NOT NULL); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'DBCC CHECKIDENT (N''[tickets]'', RESEED, ' + CAST(CAST(seed_value AS bigint) - CAST(increment_value AS bigint) AS nvarchar(20)) + N') WITH NO_INFOMSGS' FROM sys.identity_columns WHERE object_id = OBJECT_ID(N'[tickets]') AND last_value IS NOT NULL); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'DBCC CHECKIDENT (N''[items]'', RESEED, ' + CAST(CAST(seed_value AS bigint) - CAST(increment_value AS bigint) AS nvarchar(20)) + N') WITH NO_INFOMSGS' FROM sys.identity_columns WHERE object_id = OBJECT_ID(N'[items]') AND last_value IS NOT NULL); IF @statement IS NOT NULL EXEC(@statement)
DECLARE @statement nvarchar(max) = (SELECT N'DBCC CHECKIDENT (N''[makers]'', RESEED, ' + CAST(CAST(seed_value AS bigint) - CAST(increment_value AS bigint) AS nvarchar(20)) + N') WITH NO_INFOMSGS' FROM sys.identity_columns WHERE object_id = OBJECT_ID(N'[makers]') AND last_value IS NOT NULL); IF @statement IS NOT NULL EXEC(@statement)
COMMIT
