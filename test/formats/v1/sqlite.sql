PRAGMA foreign_keys = OFF;
CREATE TABLE "mortise_migrations" (
  "id" VARCHAR(150) NOT NULL,
  "format" INTEGER NOT NULL,
  "checksum" VARCHAR(128) NOT NULL,
  "applied_at" DATETIME NOT NULL,
  "progress" TEXT,
  CONSTRAINT "pk_mortise_migrations" PRIMARY KEY ("id")
);
INSERT INTO "mortise_migrations" ("id", "format", "checksum", "applied_at", "progress") VALUES ('20261221031242_initial', 1, 'efa580e63a6e857ec92aa4d67f454f8d7541017fb97299631c77e21ab7ae6db6', '2026-12-21T03:12:44.508Z', NULL);
INSERT INTO "mortise_migrations" ("id", "format", "checksum", "applied_at", "progress") VALUES ('20261221031243_rename_paint', 1, 'f704bb28ba61e1b8ff39cb27dfcbc1a2f3eee3fc35f8fd8e161c4a40949a5217', '2026-12-21T03:12:44.541Z', NULL);
INSERT INTO "mortise_migrations" ("id", "format", "checksum", "applied_at", "progress") VALUES ('20261221031244_interrupted', 1, 'c3495b4c8d593f07ff674371fd956b70f56c6042cba4e9e2ab447a175690fbf7', '2026-12-21T03:12:44.718Z', '{"direction":"up","done":1,"digest":"20dadf93a56dc7fc6da924051e96f6ba7f24f110a514a40f3af88819fe734ce6"}');
CREATE TABLE "samples" (
  "id" INTEGER NOT NULL,
  "int" INTEGER,
  "bigint" BIGINT,
  "float" REAL,
  "short_decimal" DECIMAL(10,2),
  "long_decimal" DECIMAL_TEXT(38,20),
  "free_decimal" DECIMAL_TEXT,
  "boolean" BOOLEAN,
  "string" VARCHAR(20),
  "uuid" UUID_TEXT,
  "timestamp" DATETIME,
  "date" DATE,
  "time" TIME,
  "bytes" BLOB,
  "enum" TEXT,
  "json" JSON_TEXT,
  "texts" JSON_TEXT,
  "bigints" JSON_TEXT,
  "decimals" JSON_TEXT,
  "timestamps" JSON_TEXT,
  "blobs" JSON_TEXT,
  CONSTRAINT "pk_samples" PRIMARY KEY ("id"),
  CONSTRAINT "enum_samples_enum" CHECK ("enum" IN ('high', 'low'))
);
INSERT INTO "samples" ("id", "int", "bigint", "float", "short_decimal", "long_decimal", "free_decimal", "boolean", "string", "uuid", "timestamp", "date", "time", "bytes", "enum", "json", "texts", "bigints", "decimals", "timestamps", "blobs") VALUES (1, -2147483648, -1, 0.30000000000000004, -0.5, '9.00000000000000000000', '0.5', 0, 'It''s', '0194f3a0-0000-7000-8000-000000000001', '1969-12-31T23:59:59.000Z', '1000-01-01', '00:00:00', X'0027', 'high', '{"list":[1,null,"é"]}', '[]', '[]', '[]', '[]', '[]');
INSERT INTO "samples" ("id", "int", "bigint", "float", "short_decimal", "long_decimal", "free_decimal", "boolean", "string", "uuid", "timestamp", "date", "time", "bytes", "enum", "json", "texts", "bigints", "decimals", "timestamps", "blobs") VALUES (2, 7, 9007199254740993, 1.0e+21, 12345678.99, '123456789012345678.12345678901234567891', '10', 1, 'é 😀', 'fedcba98-7654-7210-8edc-ba9876543210', '2026-01-31T13:05:00.123Z', '2026-01-31', '13:05:00.25', X'FF', 'low', '"text"', '["a,b",null]', '["9007199254740993"]', '["1.50"]', '["2026-01-31T13:05:00.123Z"]', '["01fe"]');
INSERT INTO "samples" ("id", "int", "bigint", "float", "short_decimal", "long_decimal", "free_decimal", "boolean", "string", "uuid", "timestamp", "date", "time", "bytes", "enum", "json", "texts", "bigints", "decimals", "timestamps", "blobs") VALUES (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE "makes" (
  "id" INTEGER NOT NULL,
  "name" VARCHAR(20) NOT NULL, "founded" INTEGER,
  CONSTRAINT "pk_makes" PRIMARY KEY ("id"),
  CONSTRAINT "named" CHECK (name <> '')
);
INSERT INTO "makes" ("id", "name", "founded") VALUES (1, 'Volvo Trucks', NULL);
INSERT INTO "makes" ("id", "name", "founded") VALUES (9, 'In the way', NULL);
CREATE VIRTUAL TABLE "ft_makes_name" USING fts5("_name", tokenize = 'unicode61 remove_diacritics 0');
INSERT INTO "ft_makes_name" (rowid, "_name") VALUES (1, 'Volvo Trucks');
INSERT INTO "ft_makes_name" (rowid, "_name") VALUES (9, 'In the way');
CREATE TABLE mortise_clock (id INTEGER PRIMARY KEY, began TEXT NOT NULL, writer INTEGER NOT NULL, used INTEGER NOT NULL, uncommitted INTEGER REFERENCES mortise_clock (id) DEFERRABLE INITIALLY DEFERRED);
CREATE TABLE "drivers" (
  "id" INTEGER NOT NULL,
  "name" VARCHAR(20) NOT NULL,
  "deleted_at" DATETIME,
  CONSTRAINT "pk_drivers" PRIMARY KEY ("id")
);
INSERT INTO "drivers" ("id", "name", "deleted_at") VALUES (1, 'Ann', '2026-12-21T03:12:44.562Z');
INSERT INTO "drivers" ("id", "name", "deleted_at") VALUES (2, 'Ann', NULL);
CREATE TABLE "mortise_outbox" (
  "position" INTEGER NOT NULL,
  "format" INTEGER NOT NULL,
  "id" UUID_TEXT NOT NULL,
  "topic" VARCHAR(255) NOT NULL,
  "message_key" VARCHAR(255) NOT NULL,
  "payload" JSON_TEXT,
  "headers" JSON_TEXT,
  "created_at" DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
  "attempts" INTEGER NOT NULL,
  "available_at" DATETIME,
  "claim" UUID_TEXT,
  "last_error" TEXT,
  "dead_at" DATETIME,
  CONSTRAINT "pk_mortise_outbox" PRIMARY KEY ("position" AUTOINCREMENT)
);
INSERT INTO "mortise_outbox" ("position", "format", "id", "topic", "message_key", "payload", "headers", "created_at", "attempts", "available_at", "claim", "last_error", "dead_at") VALUES (1, 1, '01a29696-5644-784c-b670-0ce79fd9bf08', 'dead', 'a', NULL, NULL, '2026-12-21T03:12:44.625Z', 1, NULL, NULL, 'Refused', '2026-12-21T03:12:44.699Z');
INSERT INTO "mortise_outbox" ("position", "format", "id", "topic", "message_key", "payload", "headers", "created_at", "attempts", "available_at", "claim", "last_error", "dead_at") VALUES (2, 1, '01a29696-569d-710d-a019-3af95bee07bc', 'blocked', 'a', '[1]', NULL, '2026-12-21T03:12:44.702Z', 0, NULL, NULL, NULL, NULL);
INSERT INTO "mortise_outbox" ("position", "format", "id", "topic", "message_key", "payload", "headers", "created_at", "attempts", "available_at", "claim", "last_error", "dead_at") VALUES (3, 1, '01a29696-569d-710d-a019-3afa8d174022', 'due', '01a29696-569d-710d-a019-3afa8d174022', '{"total":"9.90"}', '{"trace":"x"}', '2026-12-21T03:12:44.702Z', 0, NULL, NULL, NULL, NULL);
CREATE TABLE "mortise_decisions" (
  "id" UUID_TEXT NOT NULL,
  "format" INTEGER NOT NULL,
  "outcome" TEXT NOT NULL,
  "participants" JSON_TEXT NOT NULL,
  "created_at" DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
  CONSTRAINT "pk_mortise_decisions" PRIMARY KEY ("id"),
  CONSTRAINT "enum_mortise_decisions_outcome" CHECK ("outcome" IN ('pending', 'commit', 'abort'))
);
INSERT INTO "mortise_decisions" ("id", "format", "outcome", "participants", "created_at") VALUES ('0194f3a0-0000-7000-8000-00000000000a', 1, 'pending', '["billing"]', '2026-12-21T03:12:44.704Z');
INSERT INTO "mortise_decisions" ("id", "format", "outcome", "participants", "created_at") VALUES ('0194f3a0-0000-7000-8000-00000000000b', 1, 'commit', '["billing","stock"]', '2026-12-21T03:12:44.705Z');
CREATE TABLE "car_drivers" (
  "car_id" INTEGER NOT NULL,
  "driver_id" INTEGER NOT NULL,
  CONSTRAINT "pk_car_drivers" PRIMARY KEY ("car_id", "driver_id"),
  CONSTRAINT "fk_car_drivers_car_id" FOREIGN KEY ("car_id") REFERENCES "cars" ("id") ON DELETE CASCADE,
  CONSTRAINT "fk_car_drivers_driver_id" FOREIGN KEY ("driver_id") REFERENCES "drivers" ("id") ON DELETE CASCADE
);
CREATE TABLE "car_drivers_history" (
  "car_id" INTEGER NOT NULL,
  "driver_id" INTEGER NOT NULL,
  "valid_from" DATETIME NOT NULL,
  "valid_to" DATETIME NOT NULL,
  "mortise_writer" BIGINT,
  CONSTRAINT "pk_car_drivers_history" PRIMARY KEY ("car_id", "driver_id", "valid_to")
);
INSERT INTO "car_drivers_history" ("car_id", "driver_id", "valid_from", "valid_to", "mortise_writer") VALUES (1, 2, '2026-12-21T03:12:44.567Z', '2026-12-21T03:12:44.591Z', -7348429665214826164);
CREATE TABLE "car_stops" (
  "owner_id" INTEGER NOT NULL,
  "ordinal" INTEGER NOT NULL,
  "place" VARCHAR(10) NOT NULL,
  CONSTRAINT "pk_car_stops" PRIMARY KEY ("owner_id", "ordinal"),
  CONSTRAINT "fk_car_stops_owner_id" FOREIGN KEY ("owner_id") REFERENCES "cars" ("id") ON DELETE CASCADE
);
INSERT INTO "car_stops" ("owner_id", "ordinal", "place") VALUES (1, 0, 'Bergen');
INSERT INTO "car_stops" ("owner_id", "ordinal", "place") VALUES (1, 1, 'Bodø');
CREATE TABLE "car_stops_history" (
  "owner_id" INTEGER NOT NULL,
  "ordinal" INTEGER NOT NULL,
  "place" VARCHAR(10),
  "valid_from" DATETIME NOT NULL,
  "valid_to" DATETIME NOT NULL,
  "mortise_writer" BIGINT,
  CONSTRAINT "pk_car_stops_history" PRIMARY KEY ("owner_id", "ordinal", "valid_to")
);
INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer") VALUES (1, 0, 'Oslo', '2026-12-21T03:12:44.567Z', '2026-12-21T03:12:44.591Z', -7348429665214826164);
INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer") VALUES (1, 0, 'Bergen', '2026-12-21T03:12:44.591Z', '9999-12-31T23:59:59.999Z', 268561564533648427);
INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer") VALUES (1, 1, 'Bodø', '2026-12-21T03:12:44.591Z', '9999-12-31T23:59:59.999Z', 268561564533648427);
CREATE TABLE "cars_history" (
  "id" INTEGER NOT NULL,
  "make_id" INTEGER,
  "version" INTEGER,
  "color" VARCHAR(30),
  "badge_text" VARCHAR(10),
  "discriminator" TEXT,
  "payload" INTEGER,
  "valid_from" DATETIME NOT NULL,
  "valid_to" DATETIME NOT NULL,
  "mortise_writer" BIGINT,
  CONSTRAINT "pk_cars_history" PRIMARY KEY ("id", "valid_to"),
  CONSTRAINT "enum_cars_history_discriminator" CHECK ("discriminator" IN ('cars', 'vans'))
);
INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer") VALUES (1, 1, 1, 'red', 'GT', 'cars', NULL, '2026-12-21T03:12:44.567Z', '2026-12-21T03:12:44.591Z', -7348429665214826164);
INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer") VALUES (2, 1, 1, 'white', NULL, 'vans', 900, '2026-12-21T03:12:44.567Z', '2026-12-21T03:12:44.591Z', -7348429665214826164);
INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer") VALUES (1, 1, 2, 'blue', 'GT', 'cars', NULL, '2026-12-21T03:12:44.591Z', '9999-12-31T23:59:59.999Z', 268561564533648427);
CREATE TABLE "cars" (
  "id" INTEGER NOT NULL,
  "make_id" INTEGER NOT NULL,
  "version" INTEGER NOT NULL DEFAULT 1,
  "color" VARCHAR(30) NOT NULL,
  "badge_text" VARCHAR(10),
  "discriminator" TEXT NOT NULL,
  "payload" INTEGER,
  CONSTRAINT "pk_cars" PRIMARY KEY ("id" AUTOINCREMENT),
  CONSTRAINT "enum_cars_discriminator" CHECK ("discriminator" IN ('cars', 'vans')),
  CONSTRAINT "fk_cars_make_id" FOREIGN KEY ("make_id") REFERENCES "makes" ("id") ON DELETE CASCADE
);
INSERT INTO "cars" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload") VALUES (1, 1, 2, 'blue', 'GT', 'cars', NULL);
CREATE UNIQUE INDEX "ux_makes_name" ON "makes" ("name");
CREATE TRIGGER "mortise_ft_makes_name_insert" AFTER INSERT ON "makes" BEGIN
  DELETE FROM "ft_makes_name" WHERE rowid = NEW."id";
  INSERT INTO "ft_makes_name" (rowid, "_name") SELECT NEW."id", NEW."name";
END;
CREATE TRIGGER "mortise_ft_makes_name_update" AFTER UPDATE ON "makes" WHEN NEW."id" IS NOT OLD."id" OR NEW."name" IS NOT OLD."name" BEGIN
  DELETE FROM "ft_makes_name" WHERE rowid = OLD."id";
  DELETE FROM "ft_makes_name" WHERE rowid = NEW."id";
  INSERT INTO "ft_makes_name" (rowid, "_name") SELECT NEW."id", NEW."name";
END;
CREATE TRIGGER "mortise_ft_makes_name_delete" AFTER DELETE ON "makes" BEGIN
  DELETE FROM "ft_makes_name" WHERE rowid = OLD."id";
END;
CREATE UNIQUE INDEX "ux_drivers_name" ON "drivers" ("name") WHERE "deleted_at" IS NULL;
CREATE INDEX "ix_mortise_outbox_message_key_position" ON "mortise_outbox" ("message_key", "position");
CREATE INDEX "ix_mortise_outbox_message_key_claim" ON "mortise_outbox" ("message_key", "claim");
CREATE INDEX "ix_car_drivers_driver_id" ON "car_drivers" ("driver_id");
CREATE INDEX "ix_car_drivers_history_driver_id" ON "car_drivers_history" ("driver_id");
CREATE TRIGGER "mortise_history_insert_car_drivers_05c81529" AFTER INSERT ON "car_drivers" BEGIN
  DELETE FROM "car_drivers_history" WHERE "car_drivers_history"."car_id" = NEW."car_id" AND "car_drivers_history"."driver_id" = NEW."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_drivers_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_drivers_history"."car_id" = NEW."car_id" AND "car_drivers_history"."driver_id" = NEW."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "car_drivers_history" ("car_id", "driver_id", "valid_from", "valid_to", "mortise_writer") SELECT live."car_id", live."driver_id", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "car_drivers_history" AS past WHERE past."car_id" = NEW."car_id" AND past."driver_id" = NEW."driver_id"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "car_drivers" AS live WHERE live."car_id" = NEW."car_id" AND live."driver_id" = NEW."driver_id";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_update_car_drivers_7d7786fd" AFTER UPDATE ON "car_drivers" BEGIN
  DELETE FROM "car_drivers_history" WHERE "car_drivers_history"."car_id" = OLD."car_id" AND "car_drivers_history"."driver_id" = OLD."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_drivers_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_drivers_history"."car_id" = OLD."car_id" AND "car_drivers_history"."driver_id" = OLD."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  DELETE FROM "car_drivers_history" WHERE "car_drivers_history"."car_id" = NEW."car_id" AND "car_drivers_history"."driver_id" = NEW."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_drivers_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_drivers_history"."car_id" = NEW."car_id" AND "car_drivers_history"."driver_id" = NEW."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "car_drivers_history" ("car_id", "driver_id", "valid_from", "valid_to", "mortise_writer") SELECT live."car_id", live."driver_id", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "car_drivers_history" AS past WHERE past."car_id" = NEW."car_id" AND past."driver_id" = NEW."driver_id"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "car_drivers" AS live WHERE live."car_id" = NEW."car_id" AND live."driver_id" = NEW."driver_id";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_delete_car_drivers_3e87b08f" AFTER DELETE ON "car_drivers" BEGIN
  DELETE FROM "car_drivers_history" WHERE "car_drivers_history"."car_id" = OLD."car_id" AND "car_drivers_history"."driver_id" = OLD."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_drivers_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_drivers_history"."car_id" = OLD."car_id" AND "car_drivers_history"."driver_id" = OLD."driver_id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_insert_car_stops_191e40a9" AFTER INSERT ON "car_stops" BEGIN
  DELETE FROM "car_stops_history" WHERE "car_stops_history"."owner_id" = NEW."owner_id" AND "car_stops_history"."ordinal" = NEW."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_stops_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_stops_history"."owner_id" = NEW."owner_id" AND "car_stops_history"."ordinal" = NEW."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer") SELECT live."owner_id", live."ordinal", live."place", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "car_stops_history" AS past WHERE past."owner_id" = NEW."owner_id" AND past."ordinal" = NEW."ordinal"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "car_stops" AS live WHERE live."owner_id" = NEW."owner_id" AND live."ordinal" = NEW."ordinal";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_update_car_stops_90cdb27d" AFTER UPDATE ON "car_stops" BEGIN
  DELETE FROM "car_stops_history" WHERE "car_stops_history"."owner_id" = OLD."owner_id" AND "car_stops_history"."ordinal" = OLD."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_stops_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_stops_history"."owner_id" = OLD."owner_id" AND "car_stops_history"."ordinal" = OLD."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  DELETE FROM "car_stops_history" WHERE "car_stops_history"."owner_id" = NEW."owner_id" AND "car_stops_history"."ordinal" = NEW."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_stops_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_stops_history"."owner_id" = NEW."owner_id" AND "car_stops_history"."ordinal" = NEW."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer") SELECT live."owner_id", live."ordinal", live."place", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "car_stops_history" AS past WHERE past."owner_id" = NEW."owner_id" AND past."ordinal" = NEW."ordinal"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "car_stops" AS live WHERE live."owner_id" = NEW."owner_id" AND live."ordinal" = NEW."ordinal";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_delete_car_stops_51dddc0f" AFTER DELETE ON "car_stops" BEGIN
  DELETE FROM "car_stops_history" WHERE "car_stops_history"."owner_id" = OLD."owner_id" AND "car_stops_history"."ordinal" = OLD."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "car_stops_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "car_stops_history"."owner_id" = OLD."owner_id" AND "car_stops_history"."ordinal" = OLD."ordinal" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE INDEX "ix_cars_history_make_id" ON "cars_history" ("make_id");
CREATE INDEX "ix_cars_make_id" ON "cars" ("make_id");
CREATE TRIGGER "mortise_version_cars_6fe8596a" AFTER UPDATE ON "cars" WHEN NEW."version" = OLD."version" BEGIN
  UPDATE "cars" SET "version" = OLD."version" + 1 WHERE "id" = NEW."id";
END;
CREATE TRIGGER "mortise_history_insert_cars_3effd2ab" AFTER INSERT ON "cars" BEGIN
  DELETE FROM "cars_history" WHERE "cars_history"."id" = NEW."id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "cars_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "cars_history"."id" = NEW."id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer") SELECT live."id", live."make_id", live."version", live."color", live."badge_text", live."discriminator", live."payload", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "cars_history" AS past WHERE past."id" = NEW."id"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "cars" AS live WHERE live."id" = NEW."id";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_update_cars_57c50e73" AFTER UPDATE ON "cars" WHEN NEW."version" IS NOT OLD."version" COLLATE BINARY OR NEW."id" IS NOT OLD."id" COLLATE BINARY BEGIN
  DELETE FROM "cars_history" WHERE "cars_history"."id" = OLD."id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "cars_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "cars_history"."id" = OLD."id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  DELETE FROM "cars_history" WHERE "cars_history"."id" = NEW."id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "cars_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "cars_history"."id" = NEW."id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer") SELECT live."id", live."make_id", live."version", live."color", live."badge_text", live."discriminator", live."payload", max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), coalesce((SELECT max(past."valid_to") FROM "cars_history" AS past WHERE past."id" = NEW."id"), '')), '9999-12-31T23:59:59.999Z', (SELECT writer FROM mortise_clock) FROM "cars" AS live WHERE live."id" = NEW."id";
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
CREATE TRIGGER "mortise_history_delete_cars_df69080d" AFTER DELETE ON "cars" BEGIN
  DELETE FROM "cars_history" WHERE "cars_history"."id" = OLD."id" AND "valid_to" = '9999-12-31T23:59:59.999Z' AND "mortise_writer" = (SELECT writer FROM mortise_clock);
  UPDATE "cars_history" SET "valid_to" = max(coalesce((SELECT began FROM mortise_clock), strftime('%Y-%m-%dT%H:%M:%fZ', 'now')), strftime('%Y-%m-%dT%H:%M:%fZ', "valid_from", '+0.001 seconds')) WHERE "cars_history"."id" = OLD."id" AND "valid_to" = '9999-12-31T23:59:59.999Z';
  UPDATE mortise_clock SET used = 1 WHERE NOT used;
END;
