-- spaces at the end count, and the index is still used
SELECT t0.[id] FROM [items] AS t0 WHERE ((t0.[name] = @p1 AND (t0.[name] + NCHAR(1)) = (@p1 + NCHAR(1))) OR (t0.[name] >= @p2 AND (t0.[name] > @p2 OR (t0.[name] + NCHAR(1)) > (@p2 + NCHAR(1)))))
  -- 'a ', 'x'

-- a column with its own SQL type compares as the server does
SELECT t0.[id] FROM [sales].[orders] AS t0 WHERE t0.[number] = @p1 AND t0.[placed_at] > CASE WHEN CAST(TRY_CAST(CAST(@p2 AS datetime2(7)) AS datetime) AS datetime2(3)) = CAST(@p2 AS datetime2(7)) THEN CAST(TRY_CAST(CAST(@p2 AS datetime2(7)) AS datetime) AS datetime2(7)) ELSE CAST(@p2 AS datetime2(7)) END
  -- 'A1', '2026-01-31T13:05:00.250'

-- a short list
SELECT t0.[id] FROM [items] AS t0 WHERE t0.[id] IN (CAST(@p1 AS bigint), CAST(@p2 AS bigint), CAST(@p3 AS bigint), CAST(@p4 AS bigint))
  -- 1, 2, 3, 3

-- a list past the limit on parameters
SELECT t0.[title] FROM [notes] AS t0 WHERE (t0.[code] IN (SELECT CAST(CAST(list.[c0] AS varbinary(max)) AS nvarchar(max)) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]') AS list) AND (t0.[code] + NCHAR(1)) IN (SELECT (CAST(CAST(list.[c0] AS varbinary(max)) AS nvarchar(max)) + NCHAR(1)) FROM OPENJSON(@p1) WITH (ordinal int '$[0]', c0 nvarchar(max) '$[1]') AS list))
  -- '[[1,"k0"],[2,"k1"],[3,"k2"],[4,"k3"],[5,"k4"],[6,"k5"],[7,"k6"],[8,"k7"],[9,"k8"],[10,"k9"],[11,"k10"],[12,"k11"],[13,"k12"],[14,"k13"],[15,"k14"],[16,"k15"],[1'

-- wildcards are literal
SELECT t0.[id] FROM [items] AS t0 LEFT JOIN [makers] AS t1 ON t1.[id] = t0.[maker_id] WHERE t0.[name] LIKE (CAST(@p1 AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) AND CAST(t0.[name] AS nvarchar(max)) + N'.' LIKE (CAST(N'%' + REPLACE(REPLACE(REPLACE((CAST(t1.[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2), N'[', N'[[]'), N'%', N'[%]'), N'_', N'[_]') + N'' AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) + N'.' AND (t0.[name] LIKE (CAST(@p2 AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) AND CAST(t0.[name] AS nvarchar(max)) + N'.' LIKE (CAST(@p2 AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) + N'.')
  -- '%[[]5[%][_]%', 'a[%][[]_'

-- there are no boolean values
SELECT CAST(CASE WHEN t0.[price] < CAST(@p1 AS numeric(38, 2)) THEN 1 ELSE 0 END AS bit), CAST(CASE WHEN NOT (t0.[active] = 1) THEN 1 ELSE 0 END AS bit) FROM [items] AS t0
  -- '1.00'

-- integers compute in 64 bits
SELECT (CAST(t0.[id] AS bigint) + CAST(@p1 AS bigint)), (CAST(t0.[id] AS bigint) % NULLIF(CAST(@p2 AS bigint), 0)), (CAST(t0.[id] AS float) / NULLIF(CAST(CAST(@p3 AS bigint) AS float), 0)) FROM [items] AS t0
  -- 1, 2, 2

-- decimals at a scale that the server keeps
SELECT CAST(CAST((CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 3)) + CAST(CAST(@p1 AS numeric(38, 3)) AS numeric(38, 3))) AS numeric(38, 3)) AS varchar(41)), CAST(CAST(CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 2)) * CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 2)) AS numeric(38, 4)) AS varchar(41)), CAST(CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 0)) AS varchar(41)) FROM [items] AS t0
  -- '0.001'

-- a quotient is computed in whole numbers
SELECT CAST(CAST(CASE WHEN CAST(CAST(REPLACE(CAST(CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 8)) AS varchar(41)), '.', '') AS numeric(38, 0)) / NULLIF(CAST(CAST(CAST(@p1 AS numeric(38, 0)) AS numeric(38, 0)) AS numeric(38, 0)), 0) AS numeric(38, 0)) < 0 THEN '-' ELSE '' END + STUFF(RIGHT(REPLICATE('0', 38) + CAST(ABS(CAST(CAST(REPLACE(CAST(CAST(CAST(t0.[price] AS numeric(38, 2)) AS numeric(38, 8)) AS varchar(41)), '.', '') AS numeric(38, 0)) / NULLIF(CAST(CAST(CAST(@p1 AS numeric(38, 0)) AS numeric(38, 0)) AS numeric(38, 0)), 0) AS numeric(38, 0))) AS varchar(41)), 38), 31, 0, '.') AS numeric(38, 8)) AS varchar(41)) FROM [items] AS t0
  -- '3'

-- text counts characters
SELECT (LEN((CAST(t0.[name] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS_SC) + N'.') - 1), CAST((CAST(UPPER(CAST(t0.[name] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS_SC) AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) AS nvarchar(max)), CAST((CAST(SUBSTRING((CAST(t0.[name] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS_SC), CAST(CASE WHEN CAST(@p1 AS bigint) > 1073741823 THEN 1073741823 ELSE CAST(@p1 AS bigint) END AS int) + 1, CAST(CASE WHEN CAST(@p2 AS bigint) > 1073741823 THEN 1073741823 ELSE CAST(@p2 AS bigint) END AS int)) AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) AS nvarchar(max)), CAST((CAST(COALESCE(LTRIM(RTRIM(t0.[name])), @p3) AS nvarchar(max)) + @p4) AS nvarchar(max)) FROM [items] AS t0
  -- 1, 1, '', '!'

-- dates
SELECT DATEPART(year, t0.[seen_at]), DATEADD(millisecond, CAST(CAST((CAST(@p1 AS bigint) * CAST(86400000 AS bigint)) AS bigint) % 86400000 AS int), DATEADD(day, CAST(CAST((CAST(@p1 AS bigint) * CAST(86400000 AS bigint)) AS bigint) / 86400000 AS int), t0.[seen_at])), DATEADD(month, CAST(CAST(@p2 AS bigint) AS int), t0.[seen_at]), (CAST((CAST((CAST(DATEDIFF(day, CAST('0001-01-01' AS date), CAST(t0.[seen_at] AS date)) AS bigint) * 86400000 + DATEPART(hour, t0.[seen_at]) * 3600000 + DATEPART(minute, t0.[seen_at]) * 60000 + DATEPART(second, t0.[seen_at]) * 1000 + DATEPART(millisecond, t0.[seen_at]) * 1) AS bigint) / CAST(CAST(1000 AS bigint) AS bigint)) AS bigint) - CAST((CAST((CAST(DATEDIFF(day, CAST('0001-01-01' AS date), CAST(CAST(@p3 AS datetime2(7)) AS date)) AS bigint) * 86400000 + DATEPART(hour, CAST(@p3 AS datetime2(7))) * 3600000 + DATEPART(minute, CAST(@p3 AS datetime2(7))) * 60000 + DATEPART(second, CAST(@p3 AS datetime2(7))) * 1000 + DATEPART(millisecond, CAST(@p3 AS datetime2(7))) * 1) AS bigint) / CAST(CAST(1000 AS bigint) AS bigint)) AS bigint)) FROM [items] AS t0
  -- 90, 1, '2026-01-31T13:05:00.250'

-- JSON members
SELECT t0.[title] FROM [notes] AS t0 WHERE (SELECT TOP (1) CASE WHEN j.[type] = 2 THEN CAST(j.[value] AS float) END FROM OPENJSON(N'[' + CAST(t0.[data] AS nvarchar(max)) + N']', '$[0]') AS j WHERE (CAST(j.[key] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) + N'.' = @p1) > CAST(@p2 AS float) AND COALESCE((SELECT TOP (1) j.[type] FROM OPENJSON(N'[' + CAST(t0.[data] AS nvarchar(max)) + N']', '$[0]') AS j WHERE (CAST(j.[key] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) + N'.' = @p3), 0) = 0
  -- 'n.', 1, 's.'

-- elements of arrays
SELECT t0.[title] FROM [notes] AS t0 WHERE EXISTS (SELECT 1 AS one FROM OPENJSON(CAST(t0.[words] AS nvarchar(max))) AS t1 WHERE (CAST(t1.[value] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2) LIKE (CAST(@p1 AS nvarchar(max)) COLLATE Latin1_General_100_BIN2))
  -- 'a%'

-- full text
SELECT t0.[title] FROM [notes] AS t0 WHERE (CONTAINS((t0.[title], t0.[body]), @p1) AND CONTAINS((t0.[title], t0.[body]), @p2) AND CONTAINS((t0.[title], t0.[body]), @p3) AND CONTAINS((t0.[title], t0.[body]), @p4) AND CONTAINS((t0.[title], t0.[body]), @p5) AND CONTAINS((t0.[title], t0.[body]), @p6) AND CONTAINS((t0.[title], t0.[body]), @p7) AND CONTAINS((t0.[title], t0.[body]), @p8))
  -- '"red"', '"apples"', '"apples"', '"apples"', '"apples"', '"apples"', '"apples"', '"apples"'
