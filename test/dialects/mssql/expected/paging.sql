-- a row by its key
SELECT t0.[id], t0.[name], CAST(t0.[price] AS varchar(41)), t0.[active], t0.[seen_at], t0.[maker_id], t0.[version] FROM [items] AS t0 WHERE t0.[id] = CAST(@p1 AS bigint)
  -- 1

-- TOP without an offset
SELECT TOP (@p1) t0.[id], t0.[name], t0.[parent_id] FROM [makers] AS t0 ORDER BY t0.[id]
  -- 5

-- OFFSET alone
SELECT t0.[id], t0.[name], t0.[parent_id] FROM [makers] AS t0 ORDER BY t0.[id] OFFSET @p1 ROWS
  -- 5

-- a page, which may be empty
SELECT t0.[id], t0.[name], t0.[parent_id] FROM [makers] AS t0 ORDER BY t0.[id] OFFSET CASE WHEN @p1 = 0 THEN CAST(9007199254740991 AS bigint) ELSE @p2 END ROWS FETCH NEXT CASE WHEN @p1 = 0 THEN 1 ELSE @p1 END ROWS ONLY
  -- 0, 10

-- a paged subquery keeps its ORDER BY, and no other does
SELECT t1.[c2] FROM (SELECT TOP (@p1) t0.[price] AS [c0], t0.[active] AS [c1], t0.[id] AS [c2] FROM [items] AS t0 ORDER BY t0.[price], t0.[id]) AS t1 WHERE t1.[c1] = 1 ORDER BY t1.[c0], t1.[c2]
  -- 3

-- a derived table names its only column
SELECT COUNT(*) FROM (SELECT TOP (@p1) 1 AS one FROM [makers] AS t0 ORDER BY t0.[id]) AS t1
  -- 3

-- nulls last
SELECT t0.[id] FROM [items] AS t0 ORDER BY CASE WHEN t0.[seen_at] IS NULL THEN 2 ELSE 1 END, t0.[seen_at], t0.[id]

-- no repeated term
SELECT t0.[id] FROM [items] AS t0 ORDER BY t0.[id]

-- at random
SELECT t0.[id] FROM [tickets] AS t0 ORDER BY RAND(CHECKSUM(NEWID())), t0.[id]

-- text and UUIDs sort as in memory
SELECT t0.[title] FROM [notes] AS t0 ORDER BY (CAST(t0.[token] AS varchar(36)) COLLATE Latin1_General_100_BIN2), t0.[code], (t0.[code] + NCHAR(1))

-- a uniqueidentifier that is named sorts as the server does
SELECT TOP (@p1) t0.[id], CAST(t0.[number] AS nvarchar(max)), CAST(CAST(t0.[total] AS numeric(19, 4)) AS varchar(41)), t0.[placed_at], CAST(t0.[version] AS bigint) FROM [sales].[orders] AS t0 ORDER BY t0.[id]
  -- 1

-- locks are hints
SET TRANSACTION ISOLATION LEVEL SNAPSHOT; BEGIN TRANSACTION
SELECT TOP (1) t0.[id] FROM [tickets] AS t0 WITH (UPDLOCK, ROWLOCK, READPAST) ORDER BY t0.[id]
SAVE TRANSACTION mortise_1
SELECT t0.[id] FROM [tickets] AS t0 WITH (UPDLOCK, ROWLOCK, NOWAIT)
COMMIT
