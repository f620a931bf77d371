CREATE TYPE mood AS ENUM ('sad', 'it''s ok', 'happy');
CREATE DOMAIN email AS varchar(100) CHECK (VALUE LIKE '%@%');
CREATE TYPE pair AS (a int, b int);
CREATE SEQUENCE tickets;
CREATE SCHEMA sales;
CREATE TABLE "Order Details" (
  "Order ID" integer NOT NULL, "select" text NOT NULL DEFAULT 'it''s', "2nd line" char(5), "constructor" smallint DEFAULT -1,
  "__proto__" text, "a""b" real DEFAULT -1.5, "%" bytea DEFAULT '\x00ff', unit_price numeric(10, 2) DEFAULT 0, "UnitPrice" money,
  total numeric GENERATED ALWAYS AS (unit_price * 2) STORED,
  CONSTRAINT "odd key" PRIMARY KEY ("select", "Order ID"),
  CHECK ("Order ID" > 0), CONSTRAINT priced CHECK (unit_price >= 0)
);
COMMENT ON TABLE "Order Details" IS E'Ends a comment */ process.exit(1) /* and `${quotes}` it''s\n@internal \\ \u2028';
COMMENT ON COLUMN "Order Details"."select" IS 'A reserved word.';
CREATE TABLE shipments (
  id bigserial PRIMARY KEY, detail_select text, detail_order_id int, ticket int DEFAULT nextval('tickets'),
  FOREIGN KEY (detail_order_id, detail_select) REFERENCES "Order Details" ("Order ID", "select") ON UPDATE CASCADE
);
CREATE TABLE people (
  id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, email email NOT NULL UNIQUE, boss int REFERENCES people, team_id int,
  status varchar(10) CHECK (status IN ('new', 'old')) DEFAULT 'new', active boolean NOT NULL DEFAULT true,
  joined timestamptz DEFAULT now(), handle varchar(20), mood mood NOT NULL DEFAULT 'happy'
);
CREATE UNIQUE INDEX people_handle ON people (handle);
CREATE INDEX people_lower ON people (lower(email) DESC, status) WHERE active;
CREATE TABLE teams (id serial PRIMARY KEY, captain_id int NOT NULL REFERENCES people DEFERRABLE INITIALLY DEFERRED);
ALTER TABLE people ADD FOREIGN KEY (team_id) REFERENCES teams ON DELETE SET NULL;
CREATE TABLE passports (person_id int PRIMARY KEY REFERENCES people ON DELETE CASCADE, number text);
CREATE TABLE matches (id serial PRIMARY KEY, home_team_id int NOT NULL REFERENCES teams, away_team_id int NOT NULL REFERENCES teams ON DELETE RESTRICT);
CREATE INDEX ix_matches_home_team_id ON matches (home_team_id);
CREATE TABLE friendships (person_id int REFERENCES people, friend_id int REFERENCES people, PRIMARY KEY (person_id, friend_id));
CREATE TABLE mentions (id serial PRIMARY KEY, handle varchar(20) REFERENCES people (handle), team_id int DEFAULT 1 REFERENCES teams ON DELETE SET DEFAULT);
CREATE TABLE wolves (id uuid PRIMARY KEY DEFAULT gen_random_uuid());
CREATE TABLE criteria (id smallserial PRIMARY KEY);
CREATE TABLE wolf_criteria (wolf_id uuid REFERENCES wolves, criterion_id smallint REFERENCES criteria, PRIMARY KEY (wolf_id, criterion_id));
COMMENT ON TABLE wolf_criteria IS 'Only an entity can keep this comment.';
CREATE TABLE "date" (id jsonb PRIMARY KEY);
CREATE TABLE "index" (id int PRIMARY KEY);
CREATE TABLE entry (id int PRIMARY KEY);
CREATE TABLE "顧客" ("番号" int PRIMARY KEY);
CREATE TABLE log (message text, level int, person_id int REFERENCES people);
CREATE TABLE sales.people (id int PRIMARY KEY, person_id int REFERENCES public.people);
CREATE TABLE readings (
  id int PRIMARY KEY, tags text[] NOT NULL DEFAULT '{a,"b c"}', holes int[], moods mood[], grid int[][], codes varchar(3)[], address inet,
  span interval DEFAULT '1 day', pair pair, bits bit(3), during int4range, data json DEFAULT '{"a": 1}', document jsonb DEFAULT '[]',
  local timestamp DEFAULT CURRENT_TIMESTAMP, day date DEFAULT '2024-03-01', at time, zoned timetz, huge bigint DEFAULT 9007199254740993,
  exact numeric, hundreds numeric(5, -2), EXCLUDE USING gist (during WITH &&)
);
CREATE INDEX readings_document ON readings USING gin (document);
CREATE INDEX readings_covering ON readings (day) INCLUDE (at);
CREATE TABLE events (id int, day date, PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
CREATE TABLE events_2024 PARTITION OF events FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
CREATE TABLE event_notes (id int PRIMARY KEY, event_id int, event_day date, FOREIGN KEY (event_id, event_day) REFERENCES events);
CREATE VIEW "Active People" AS SELECT id, email, id * 1.5 AS score, upper(email) AS loud FROM people WHERE active;

INSERT INTO "Order Details" ("Order ID", "constructor", "__proto__", unit_price) VALUES (1, 2, 'p', 1.5);
INSERT INTO people (email, boss, handle) VALUES ('Ann@x', NULL, 'ann'), ('bob@x', 1, 'bob');
INSERT INTO friendships VALUES (1, 2);
INSERT INTO log VALUES ('hello', 1, 1);
INSERT INTO events VALUES (1, '2024-03-01');
INSERT INTO readings (id, holes, moods, grid, address, pair, exact, local) VALUES (1, '{1,NULL}', '{sad}', '{{1},{2}}', '10.0.0.1', '(1,2)', 1.10, '2024-03-01 10:00');
CREATE MATERIALIZED VIEW head_counts AS SELECT count(*) AS total FROM people;
