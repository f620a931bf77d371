CREATE TABLE "Order Details" (
  "Order ID" INTEGER NOT NULL, "select" TEXT NOT NULL DEFAULT 'it''s', "2nd line" NVARCHAR(5), "constructor" INT,
  "__proto__" TEXT, "a""b" REAL DEFAULT -1.5, "%" BLOB DEFAULT x'00ff', unit_price NUMERIC(10, 2) DEFAULT 0, UnitPrice MONEY,
  -- A comment, with a comma (and a bracket.
  total AS (unit_price * 2) STORED,
  CONSTRAINT "odd key" PRIMARY KEY ("select", "Order ID"),
  CHECK ("Order ID" > 0) CONSTRAINT priced CHECK (unit_price >= 0)
) WITHOUT ROWID;
CREATE TABLE shipments (
  id INTEGER PRIMARY KEY, detail_select TEXT, detail_order_id INT,
  FOREIGN KEY (detail_order_id, detail_select) REFERENCES "order details" ("order id", "SELECT") ON UPDATE CASCADE
);
CREATE TABLE people (
  id INTEGER PRIMARY KEY AUTOINCREMENT, email TEXT COLLATE NOCASE NOT NULL UNIQUE, boss REFERENCES people,
  team_id INTEGER REFERENCES teams ON DELETE SET NULL, status TEXT CHECK (status IN ('new', 'old')) DEFAULT 'new',
  active BOOLEAN NOT NULL DEFAULT TRUE, joined DATETIME DEFAULT CURRENT_TIMESTAMP, handle VARCHAR(20)
);
CREATE UNIQUE INDEX people_handle ON people (handle);
CREATE INDEX people_lower ON people (lower(email) DESC, status) WHERE active;
CREATE TABLE teams (id INTEGER PRIMARY KEY, captain_id INTEGER NOT NULL REFERENCES people (id) DEFERRABLE INITIALLY DEFERRED);
CREATE TABLE passports (person_id INTEGER PRIMARY KEY REFERENCES people ON DELETE CASCADE, number TEXT);
CREATE TABLE matches (id INTEGER PRIMARY KEY, home_team_id INT NOT NULL REFERENCES teams, away_team_id INT NOT NULL REFERENCES teams ON DELETE RESTRICT);
CREATE INDEX ix_matches_home_team_id ON matches (home_team_id);
CREATE TABLE friendships (person_id INTEGER NOT NULL REFERENCES people, friend_id INTEGER NOT NULL REFERENCES people, PRIMARY KEY (person_id, friend_id));
CREATE TABLE mentions (id INTEGER PRIMARY KEY, handle VARCHAR(20) REFERENCES people (handle), lost INT REFERENCES nowhere (id), odd TEXT REFERENCES teams);
CREATE TABLE wolves (id INTEGER PRIMARY KEY);
CREATE TABLE criteria (id INTEGER PRIMARY KEY);
CREATE TABLE "date" (id INTEGER PRIMARY KEY);
CREATE TABLE "index" (id INTEGER PRIMARY KEY);
CREATE TABLE entry (id INTEGER PRIMARY KEY);
CREATE TABLE "顧客" ("番号" INTEGER PRIMARY KEY);
CREATE TABLE log (message, level INT, person_id INT REFERENCES people);
CREATE TABLE readings (
  id INTEGER PRIMARY KEY, spaced DATETIME, seconds DATETIME, millis TIMESTAMP, julian DATETIME, mixed DATETIME, day DATE, timed_day DATE,
  wide INTEGER, huge INTEGER, amount NUMERIC, fine DECIMAL(5, 2), short VARCHAR(3), count INTEGER, flag BOOLEAN, broken DATE, data JSON, anything
);
CREATE TABLE strictly (id INT PRIMARY KEY, value ANY) STRICT;
CREATE VIRTUAL TABLE notes USING fts5(body);
CREATE VIEW "Active People" AS SELECT id, email, id * 1.5 AS score, upper(email) AS loud FROM people WHERE active;
CREATE VIEW stale AS SELECT * FROM gone;

INSERT INTO "Order Details" ("Order ID", "constructor", "__proto__", unit_price) VALUES (1, 2, 'p', 1.5);
INSERT INTO people (id, email, boss, handle) VALUES (1, 'Ann@x', NULL, 'ann'), (2, 'bob@x', 1, 'bob');
INSERT INTO friendships VALUES (1, 2);
INSERT INTO log VALUES ('hello', 1, 1);
INSERT INTO readings VALUES
  (1, '2024-03-01 10:00:00', 1709287200, 1709287200123, 2460370.5, '2024-03-01T10:00:00Z', '2024-03-01', '2024-03-01 10:30:00',
   3000000000, 9007199254740993, 12.5, 1.005, 'longer', 'n/a', 2, 'soon', '{"a":1}', 1),
  (2, '2024-03-02 10:00:00', 1709373600, 1709373600123, 2460371.5, 1709373600, '2024-03-02', '2024-03-02',
   1, 1, 3, 2, 'ok', 4, 1, '2024-03-02', '[]', 'text');
