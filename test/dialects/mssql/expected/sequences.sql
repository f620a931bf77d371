-- an aggregate of a subquery reads a derived table
SELECT COALESCE(SUM(CAST(t2.[c0] AS bigint)), CAST(0 AS bigint)) FROM (SELECT (SELECT COUNT(*) FROM [items] AS t1 WHERE t1.[maker_id] = t0.[id]) AS [c0] FROM [makers] AS t0) AS t2

-- so does one that mixes in an outer column
SELECT (SELECT COALESCE(SUM(CAST(t2.[c0] AS bigint)), CAST(0 AS bigint)) FROM (SELECT (CAST(t1.[id] AS bigint) + CAST(t0.[id] AS bigint)) AS [c0] FROM [items] AS t1 WHERE t1.[maker_id] = t0.[id]) AS t2) FROM [makers] AS t0

-- the least text
SELECT CAST(SUBSTRING(MIN((t0.[name] + NCHAR(1))), 1, LEN(MIN((t0.[name] + NCHAR(1)))) - 1) AS nvarchar(max)) FROM [items] AS t0 GROUP BY t0.[maker_id]

-- no parameter in GROUP BY
SELECT t1.[c0], COUNT(*) FROM (SELECT (CAST(t0.[id] AS bigint) % NULLIF(CAST(@p1 AS bigint), 0)) AS [c0] FROM [items] AS t0) AS t1 GROUP BY t1.[c0]
  -- 2

-- distinct text
SELECT t1.[c0] FROM (SELECT t0.[name] AS [c0] FROM [items] AS t0 GROUP BY t0.[name], (t0.[name] + NCHAR(1))) AS t1

-- a union
SELECT CAST(t2.[c0] AS nvarchar(max)) FROM (SELECT t0.[name] AS [c0], (t0.[name] + NCHAR(1)) AS [c0_end] FROM [items] AS t0 UNION SELECT t1.[title] AS [c0], (t1.[title] + NCHAR(1)) AS [c0_end] FROM [notes] AS t1) AS t2

-- windows
SELECT RANK() OVER (ORDER BY t0.[id]), COALESCE(SUM(CAST(t0.[id] AS bigint)) OVER (PARTITION BY t0.[maker_id]), CAST(0 AS bigint)) FROM [items] AS t0

-- a running sum is ordered by the rank of a text
SELECT COALESCE(SUM(CAST(t1.[c2] AS bigint)) OVER (PARTITION BY t1.[c1] ORDER BY t1.[c0]), CAST(0 AS bigint)), COUNT(*) OVER (ORDER BY t1.[c2]) FROM (SELECT DENSE_RANK() OVER (ORDER BY t0.[name] DESC, (t0.[name] + NCHAR(1)) DESC) AS [c0], t0.[maker_id] AS [c1], t0.[id] AS [c2] FROM [items] AS t0) AS t1

-- a paged include
SELECT t0.[id], t0.[name], t0.[parent_id] FROM [makers] AS t0
SELECT t2.[c2], t2.[c3], CAST(t2.[c4] AS varchar(41)), t2.[c5], t2.[c6], t2.[c1], t2.[c7] FROM (SELECT ROW_NUMBER() OVER (PARTITION BY t1.[maker_id] ORDER BY t1.[id]) AS [c0], t1.[maker_id] AS [c1], t1.[id] AS [c2], t1.[name] AS [c3], t1.[price] AS [c4], t1.[active] AS [c5], t1.[seen_at] AS [c6], t1.[version] AS [c7] FROM [items] AS t1 WHERE t1.[maker_id] IN (CAST(@p1 AS bigint))) AS t2 WHERE t2.[c0] <= CAST(@p2 AS bigint) ORDER BY t2.[c0], t2.[c2]
  -- 1, 2

-- a collection by a text key
SELECT CAST(t0.[code] AS nvarchar(max)) FROM [notes] AS t0
SELECT t2.[title], t1.[ordinal] FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]') AS t1 CROSS JOIN [notes] AS t2 WHERE t2.[note_code] = CAST(CAST(t1.[c0] AS varbinary(max)) AS nvarchar(max)) ORDER BY t2.[code], (t2.[code] + NCHAR(1))
  -- '[[1,"a"]]'

-- a traversal is a loop, which ends on cycles
DECLARE @t1 TABLE (c0 bigint NOT NULL, depth int NOT NULL, step int NOT NULL, UNIQUE (c0, depth), UNIQUE (step, c0, depth)); DECLARE @t1_level int = 0; BEGIN TRY INSERT INTO @t1 (c0, depth, step) SELECT DISTINCT found.c0, found.depth, @t1_level FROM (SELECT t0.[id] AS [c0], 0 AS [depth] FROM [makers] AS t0 WHERE t0.[id] = CAST(@p1 AS bigint)) AS found WHERE NOT EXISTS (SELECT 1 FROM @t1 AS known WHERE known.c0 = found.c0 AND known.depth = found.depth); WHILE EXISTS (SELECT 1 FROM @t1 WHERE step = @t1_level) BEGIN SET @t1_level = @t1_level + 1; INSERT INTO @t1 (c0, depth, step) SELECT DISTINCT found.c0, found.depth, @t1_level FROM (SELECT t3.[id] AS [c0], 1 AS [depth] FROM (SELECT c0, depth FROM @t1 WHERE step = @t1_level - 1) AS t1 INNER JOIN [makers] AS t2 ON t2.[id] = t1.[c0] INNER JOIN [makers] AS t3 ON t3.[id] = t2.[parent_id]) AS found WHERE NOT EXISTS (SELECT 1 FROM @t1 AS known WHERE known.c0 = found.c0 AND known.depth = found.depth); END END TRY BEGIN CATCH THROW; END CATCH; SELECT t5.[id], t5.[name], t5.[parent_id] FROM (SELECT DISTINCT t1.[c0] AS [c0] FROM (SELECT c0, depth FROM @t1) AS t1 WHERE t1.[depth] >= 1) AS t4 INNER JOIN [makers] AS t5 ON t5.[id] = t4.[c0]
  -- 1

-- raw SQL may have an order
SELECT t0.[id] FROM (SELECT * FROM tickets ORDER BY id DESC OFFSET 0 ROWS FETCH NEXT CAST(9007199254740991 AS bigint) ROWS ONLY) AS t0

-- a scalar function has a schema
SELECT [dbo].[stock_of](t0.[id]) FROM [makers] AS t0

-- a table function for each owner
SELECT t0.[id] FROM [makers] AS t0
SELECT CAST(t2.[item_name] AS nvarchar(max)), t1.[ordinal] FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(100) '$[1]') AS t1 CROSS APPLY [names_of](CAST(t1.[c0] AS bigint)) AS t2
  -- '[[1,1]]'

-- a procedure with outputs and a result
DECLARE @a1 bigint = CAST(@p1 AS bigint); DECLARE @a2 bigint = CAST(@p2 AS bigint); DECLARE @a3 numeric(38, 2); EXEC [restock] @a1, @a2 OUTPUT, @a3 OUTPUT; SELECT @a2, CAST(@a3 AS varchar(41))
  -- 1, 2

-- as of an instant
SELECT t0.[id], t0.[amount], t0.[item_id] FROM (SELECT [id], [amount], [item_id], CAST([valid_from] AS datetime2(3)) AS [valid_from], CAST([valid_to] AS datetime2(3)) AS [valid_to] FROM [prices] FOR SYSTEM_TIME ALL) AS t0 WHERE t0.[valid_from] <= CAST(@p1 AS datetime2(7)) AND t0.[valid_to] > CAST(@p1 AS datetime2(7))
  -- '2026-01-31T13:05:00.250'

-- all versions
SELECT t0.[id], t0.[amount], t0.[item_id], t0.[valid_from], t0.[valid_to] FROM (SELECT [id], [amount], [item_id], CAST([valid_from] AS datetime2(3)) AS [valid_from], CAST([valid_to] AS datetime2(3)) AS [valid_to] FROM [prices] FOR SYSTEM_TIME ALL) AS t0 WHERE t0.[valid_from] < t0.[valid_to] ORDER BY t0.[valid_from], t0.[id]
