SET sql_mode = 'ANSI_QUOTES' /*!80400 , restrict_fk_on_non_standard_key = OFF */;
CREATE TABLE "Order Details" (
  "Order ID" int NOT NULL, "select" varchar(20) NOT NULL DEFAULT 'it''s' COMMENT 'A reserved word.', "2nd line" char(5),
  "constructor" smallint DEFAULT -1, "__proto__" text, "a`b" float DEFAULT -1.5, "%" varbinary(4) DEFAULT x'4142',
  unit_price decimal(10, 2) DEFAULT 0, UnitPrice double, total decimal(12, 2) AS (unit_price * 2) STORED,
  PRIMARY KEY ("select", "Order ID"),
  CHECK ("Order ID" > 0), CONSTRAINT priced CHECK (unit_price >= 0)
) COMMENT 'Ends a comment */ process.exit(1) /* and `${quotes}` it''s\n@internal \\';
CREATE TABLE shipments (
  id bigint unsigned AUTO_INCREMENT PRIMARY KEY, detail_select varchar(20), detail_order_id int,
  FOREIGN KEY (detail_select, detail_order_id) REFERENCES "Order Details" ("select", "Order ID") ON UPDATE CASCADE
);
CREATE TABLE people (
  id int unsigned AUTO_INCREMENT PRIMARY KEY, email varchar(100) NOT NULL UNIQUE, boss int unsigned, team_id int,
  status varchar(10) DEFAULT 'new' CHECK (status IN ('new', 'old')), active tinyint(1) NOT NULL DEFAULT 1,
  joined timestamp NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, handle varchar(20),
  mood enum('sad', 'it''s ok', 'happy') NOT NULL DEFAULT 'happy', about text,
  UNIQUE people_handle (handle), INDEX people_status (status, email DESC), INDEX people_start (about(10)), FULLTEXT people_about (about),
  FOREIGN KEY (boss) REFERENCES people (id)
);
CREATE TABLE teams (id int AUTO_INCREMENT PRIMARY KEY, captain_id int unsigned NOT NULL, FOREIGN KEY (captain_id) REFERENCES people (id));
ALTER TABLE people ADD FOREIGN KEY (team_id) REFERENCES teams (id) ON DELETE SET NULL;
CREATE TABLE passports (person_id int unsigned PRIMARY KEY, number text, FOREIGN KEY (person_id) REFERENCES people (id) ON DELETE CASCADE);
CREATE TABLE matches (
  id int AUTO_INCREMENT PRIMARY KEY, home_team_id int NOT NULL, away_team_id int NOT NULL,
  FOREIGN KEY (home_team_id) REFERENCES teams (id), FOREIGN KEY (away_team_id) REFERENCES teams (id) ON DELETE RESTRICT
);
CREATE TABLE friendships (
  person_id int unsigned, friend_id int unsigned, PRIMARY KEY (person_id, friend_id),
  FOREIGN KEY (person_id) REFERENCES people (id), FOREIGN KEY (friend_id) REFERENCES people (id)
);
CREATE TABLE mentions (
  id int PRIMARY KEY, handle varchar(20), status varchar(10),
  FOREIGN KEY (handle) REFERENCES people (handle), FOREIGN KEY (status) REFERENCES people (status)
);
CREATE TABLE wolves (id binary(16) PRIMARY KEY);
CREATE TABLE criteria (id mediumint PRIMARY KEY);
CREATE TABLE "date" (id int PRIMARY KEY);
CREATE TABLE "index" (id int PRIMARY KEY);
CREATE TABLE entry (id int PRIMARY KEY);
CREATE TABLE "顧客" ("番号" int PRIMARY KEY);
CREATE TABLE log (message text, level int, person_id int unsigned, FOREIGN KEY (person_id) REFERENCES people (id));
CREATE TABLE readings (
  id int PRIMARY KEY, colours set('red', 'green') DEFAULT 'red', made year, flag tinyint(1) DEFAULT 0, tiny tinyint unsigned, one bit(1) DEFAULT b'1',
  bits bit(10), huge bigint unsigned DEFAULT 18446744073709551615, padded int(5) zerofill, place point, data json, zero date, lasted time,
  precise datetime(6), path varchar(20) DEFAULT 'a\\b', long_text varchar(5000), picture mediumblob, face varchar(4) NOT NULL DEFAULT '😎?'
);
CREATE TABLE events (id int, day date, PRIMARY KEY (id, day)) PARTITION BY HASH (id) PARTITIONS 2;
CREATE VIEW "Active People" AS SELECT id, email, id * 1.5 AS score, upper(email) AS loud FROM people WHERE active;

INSERT INTO "Order Details" ("Order ID", "constructor", "__proto__", unit_price) VALUES (1, 2, 'p', 1.5);
INSERT INTO people (email, boss, handle) VALUES ('Ann@x', NULL, 'ann'), ('bob@x', 1, 'bob');
INSERT INTO friendships VALUES (1, 2);
INSERT INTO log VALUES ('hello', 1, 1);
INSERT INTO events VALUES (1, '2024-03-01');
INSERT INTO readings (id, colours, made, flag, bits, padded, data, zero, lasted) VALUES (1, 'red,green', 1999, 2, 513, 42, '{"a":1}', '0000-00-00', '100:00:00');
