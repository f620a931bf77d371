
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.mortise_history_keep_car_drivers_28105a09() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
  mortise_at timestamptz := date_trunc('milliseconds', now());
  mortise_me bigint := (extract(epoch FROM now()) * 1000000)::bigint * 1000 + pg_backend_pid() % 1000;
  mortise_last timestamptz;
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    DELETE FROM "car_drivers_history" AS h WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_drivers_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
  ELSIF TG_OP <> 'INSERT' THEN
    DELETE FROM "car_drivers_history" AS h WHERE h."car_id" = OLD."car_id" AND h."driver_id" = OLD."driver_id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_drivers_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."car_id" = OLD."car_id" AND h."driver_id" = OLD."driver_id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' RETURNING h."valid_to" INTO mortise_last;
  END IF;
  IF TG_OP IN ('INSERT', 'UPDATE') THEN
    SELECT h."valid_to" INTO mortise_last FROM "car_drivers_history" AS h WHERE h."car_id" = NEW."car_id" AND h."driver_id" = NEW."driver_id" ORDER BY h."valid_to" DESC LIMIT 1;
    IF mortise_last = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' THEN
      DELETE FROM "car_drivers_history" AS h WHERE h."car_id" = NEW."car_id" AND h."driver_id" = NEW."driver_id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_drivers_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."car_id" = NEW."car_id" AND h."driver_id" = NEW."driver_id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
      SELECT h."valid_to" INTO mortise_last FROM "car_drivers_history" AS h WHERE h."car_id" = NEW."car_id" AND h."driver_id" = NEW."driver_id" ORDER BY h."valid_to" DESC LIMIT 1;
    END IF;
    INSERT INTO "car_drivers_history" ("car_id", "driver_id", "valid_from", "valid_to", "mortise_writer")
    VALUES (NEW."car_id", NEW."driver_id", greatest(mortise_at, mortise_last), TIMESTAMPTZ '9999-12-31T23:59:59.999Z', mortise_me);
  END IF;
  IF greatest(mortise_at, mortise_last) - clock_timestamp() BETWEEN -interval '1 millisecond' AND interval '1 millisecond' THEN
    PERFORM pg_sleep(0.001);
  END IF;
  RETURN NULL;
END
$$;
CREATE FUNCTION public.mortise_history_keep_car_stops_8bdcb989() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
  mortise_at timestamptz := date_trunc('milliseconds', now());
  mortise_me bigint := (extract(epoch FROM now()) * 1000000)::bigint * 1000 + pg_backend_pid() % 1000;
  mortise_last timestamptz;
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    DELETE FROM "car_stops_history" AS h WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_stops_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
  ELSIF TG_OP <> 'INSERT' THEN
    DELETE FROM "car_stops_history" AS h WHERE h."owner_id" = OLD."owner_id" AND h."ordinal" = OLD."ordinal" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_stops_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."owner_id" = OLD."owner_id" AND h."ordinal" = OLD."ordinal" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' RETURNING h."valid_to" INTO mortise_last;
  END IF;
  IF TG_OP IN ('INSERT', 'UPDATE') THEN
    SELECT h."valid_to" INTO mortise_last FROM "car_stops_history" AS h WHERE h."owner_id" = NEW."owner_id" AND h."ordinal" = NEW."ordinal" ORDER BY h."valid_to" DESC LIMIT 1;
    IF mortise_last = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' THEN
      DELETE FROM "car_stops_history" AS h WHERE h."owner_id" = NEW."owner_id" AND h."ordinal" = NEW."ordinal" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "car_stops_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."owner_id" = NEW."owner_id" AND h."ordinal" = NEW."ordinal" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
      SELECT h."valid_to" INTO mortise_last FROM "car_stops_history" AS h WHERE h."owner_id" = NEW."owner_id" AND h."ordinal" = NEW."ordinal" ORDER BY h."valid_to" DESC LIMIT 1;
    END IF;
    INSERT INTO "car_stops_history" ("owner_id", "ordinal", "place", "valid_from", "valid_to", "mortise_writer")
    VALUES (NEW."owner_id", NEW."ordinal", NEW."place", greatest(mortise_at, mortise_last), TIMESTAMPTZ '9999-12-31T23:59:59.999Z', mortise_me);
  END IF;
  IF greatest(mortise_at, mortise_last) - clock_timestamp() BETWEEN -interval '1 millisecond' AND interval '1 millisecond' THEN
    PERFORM pg_sleep(0.001);
  END IF;
  RETURN NULL;
END
$$;
CREATE FUNCTION public.mortise_history_keep_cars_86ea6e73() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
  mortise_at timestamptz := date_trunc('milliseconds', now());
  mortise_me bigint := (extract(epoch FROM now()) * 1000000)::bigint * 1000 + pg_backend_pid() % 1000;
  mortise_last timestamptz;
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    DELETE FROM "cars_history" AS h WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "cars_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
  ELSIF TG_OP <> 'INSERT' THEN
    DELETE FROM "cars_history" AS h WHERE h."id" = OLD."id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "cars_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."id" = OLD."id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' RETURNING h."valid_to" INTO mortise_last;
  END IF;
  IF TG_OP IN ('INSERT', 'UPDATE') THEN
    SELECT h."valid_to" INTO mortise_last FROM "cars_history" AS h WHERE h."id" = NEW."id" ORDER BY h."valid_to" DESC LIMIT 1;
    IF mortise_last = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' THEN
      DELETE FROM "cars_history" AS h WHERE h."id" = NEW."id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z' AND h."mortise_writer" = mortise_me;
    UPDATE "cars_history" AS h SET "valid_to" = greatest(mortise_at, h."valid_from" + interval '1 millisecond') WHERE h."id" = NEW."id" AND h."valid_to" = TIMESTAMPTZ '9999-12-31T23:59:59.999Z';
      SELECT h."valid_to" INTO mortise_last FROM "cars_history" AS h WHERE h."id" = NEW."id" ORDER BY h."valid_to" DESC LIMIT 1;
    END IF;
    INSERT INTO "cars_history" ("id", "make_id", "version", "color", "badge_text", "discriminator", "payload", "valid_from", "valid_to", "mortise_writer")
    VALUES (NEW."id", NEW."make_id", NEW."version", NEW."color", NEW."badge_text", NEW."discriminator", NEW."payload", greatest(mortise_at, mortise_last), TIMESTAMPTZ '9999-12-31T23:59:59.999Z', mortise_me);
  END IF;
  IF greatest(mortise_at, mortise_last) - clock_timestamp() BETWEEN -interval '1 millisecond' AND interval '1 millisecond' THEN
    PERFORM pg_sleep(0.001);
  END IF;
  RETURN NULL;
END
$$;
CREATE FUNCTION public.mortise_version_cars_6fe8596a() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN IF NEW."version" = OLD."version" THEN NEW."version" := OLD."version" + 1; END IF; RETURN NEW; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.car_drivers (
    car_id integer NOT NULL,
    driver_id integer NOT NULL
);
CREATE TABLE public.car_drivers_history (
    car_id integer NOT NULL,
    driver_id integer NOT NULL,
    valid_from timestamp(3) with time zone NOT NULL,
    valid_to timestamp(3) with time zone NOT NULL,
    mortise_writer bigint
);
CREATE TABLE public.car_stops (
    owner_id integer NOT NULL,
    ordinal integer NOT NULL,
    place character varying(10) NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.car_stops_history (
    owner_id integer NOT NULL,
    ordinal integer NOT NULL,
    place character varying(10) COLLATE pg_catalog."C",
    valid_from timestamp(3) with time zone NOT NULL,
    valid_to timestamp(3) with time zone NOT NULL,
    mortise_writer bigint
);
CREATE TABLE public.cars (
    id integer NOT NULL,
    make_id integer NOT NULL,
    version integer DEFAULT 1 NOT NULL,
    color character varying(30) NOT NULL COLLATE pg_catalog."C",
    badge_text character varying(10) COLLATE pg_catalog."C",
    discriminator text NOT NULL COLLATE pg_catalog."C",
    payload integer,
    CONSTRAINT enum_cars_discriminator CHECK ((discriminator = ANY (ARRAY['cars'::text, 'vans'::text])))
);
CREATE TABLE public.cars_history (
    id integer NOT NULL,
    make_id integer,
    version integer,
    color character varying(30) COLLATE pg_catalog."C",
    badge_text character varying(10) COLLATE pg_catalog."C",
    discriminator text COLLATE pg_catalog."C",
    payload integer,
    valid_from timestamp(3) with time zone NOT NULL,
    valid_to timestamp(3) with time zone NOT NULL,
    mortise_writer bigint,
    CONSTRAINT enum_cars_history_discriminator CHECK ((discriminator = ANY (ARRAY['cars'::text, 'vans'::text])))
);
ALTER TABLE public.cars ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.cars_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.drivers (
    id integer NOT NULL,
    name character varying(20) NOT NULL COLLATE pg_catalog."C",
    deleted_at timestamp(3) with time zone
);
CREATE TABLE public.makes (
    id integer NOT NULL,
    name character varying(20) NOT NULL COLLATE pg_catalog."C",
    founded integer,
    CONSTRAINT named CHECK (((name)::text <> ''::text))
);
CREATE TABLE public.mortise_decisions (
    id uuid NOT NULL,
    format integer NOT NULL,
    outcome text NOT NULL COLLATE pg_catalog."C",
    participants jsonb NOT NULL,
    created_at timestamp(3) with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL,
    CONSTRAINT enum_mortise_decisions_outcome CHECK ((outcome = ANY (ARRAY['pending'::text, 'commit'::text, 'abort'::text])))
);
CREATE TABLE public.mortise_migrations (
    id character varying(150) NOT NULL COLLATE pg_catalog."C",
    format integer NOT NULL,
    checksum character varying(128) NOT NULL COLLATE pg_catalog."C",
    applied_at timestamp(3) with time zone NOT NULL,
    progress text COLLATE pg_catalog."C"
);
CREATE TABLE public.mortise_outbox (
    "position" bigint NOT NULL,
    format integer NOT NULL,
    id uuid NOT NULL,
    topic character varying(255) NOT NULL COLLATE pg_catalog."C",
    message_key character varying(255) NOT NULL COLLATE pg_catalog."C",
    payload jsonb,
    headers jsonb,
    created_at timestamp(3) with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL,
    attempts integer NOT NULL,
    available_at timestamp(3) with time zone,
    claim uuid,
    last_error text COLLATE pg_catalog."C",
    dead_at timestamp(3) with time zone
);
ALTER TABLE public.mortise_outbox ALTER COLUMN "position" ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.mortise_outbox_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.samples (
    id integer NOT NULL,
    "int" integer,
    "bigint" bigint,
    "float" double precision,
    short_decimal numeric(10,2),
    long_decimal numeric(38,20),
    free_decimal numeric,
    "boolean" boolean,
    string character varying(20) COLLATE pg_catalog."C",
    uuid uuid,
    "timestamp" timestamp(3) with time zone,
    date date,
    "time" time(6) without time zone,
    bytes bytea,
    enum text COLLATE pg_catalog."C",
    json jsonb,
    texts text[] COLLATE pg_catalog."C",
    bigints bigint[],
    decimals numeric(4,2)[],
    timestamps timestamp(3) with time zone[],
    blobs bytea[],
    CONSTRAINT enum_samples_enum CHECK ((enum = ANY (ARRAY['high'::text, 'low'::text])))
);
INSERT INTO public.car_drivers_history (car_id, driver_id, valid_from, valid_to, mortise_writer) VALUES (1, 2, '2026-12-21 03:12:45.638+00', '2026-12-21 03:12:45.662+00', 1797822765638210741);
INSERT INTO public.car_stops (owner_id, ordinal, place) VALUES (1, 0, 'Bergen');
INSERT INTO public.car_stops (owner_id, ordinal, place) VALUES (1, 1, 'Bodø');
INSERT INTO public.car_stops_history (owner_id, ordinal, place, valid_from, valid_to, mortise_writer) VALUES (1, 0, 'Oslo', '2026-12-21 03:12:45.638+00', '2026-12-21 03:12:45.662+00', 1797822765638210741);
INSERT INTO public.car_stops_history (owner_id, ordinal, place, valid_from, valid_to, mortise_writer) VALUES (1, 0, 'Bergen', '2026-12-21 03:12:45.662+00', '9999-12-31 23:59:59.999+00', 1797822765662527741);
INSERT INTO public.car_stops_history (owner_id, ordinal, place, valid_from, valid_to, mortise_writer) VALUES (1, 1, 'Bodø', '2026-12-21 03:12:45.662+00', '9999-12-31 23:59:59.999+00', 1797822765662527741);
INSERT INTO public.cars (id, make_id, version, color, badge_text, discriminator, payload) VALUES (1, 1, 2, 'blue', 'GT', 'cars', NULL);
INSERT INTO public.cars_history (id, make_id, version, color, badge_text, discriminator, payload, valid_from, valid_to, mortise_writer) VALUES (1, 1, 1, 'red', 'GT', 'cars', NULL, '2026-12-21 03:12:45.638+00', '2026-12-21 03:12:45.662+00', 1797822765638210741);
INSERT INTO public.cars_history (id, make_id, version, color, badge_text, discriminator, payload, valid_from, valid_to, mortise_writer) VALUES (1, 1, 2, 'blue', 'GT', 'cars', NULL, '2026-12-21 03:12:45.662+00', '9999-12-31 23:59:59.999+00', 1797822765662527741);
INSERT INTO public.cars_history (id, make_id, version, color, badge_text, discriminator, payload, valid_from, valid_to, mortise_writer) VALUES (2, 1, 1, 'white', NULL, 'vans', 900, '2026-12-21 03:12:45.638+00', '2026-12-21 03:12:45.662+00', 1797822765638210741);
INSERT INTO public.drivers (id, name, deleted_at) VALUES (1, 'Ann', '2026-12-21 03:12:45.634+00');
INSERT INTO public.drivers (id, name, deleted_at) VALUES (2, 'Ann', NULL);
INSERT INTO public.makes (id, name, founded) VALUES (1, 'Volvo Trucks', NULL);
INSERT INTO public.makes (id, name, founded) VALUES (9, 'In the way', NULL);
INSERT INTO public.mortise_decisions (id, format, outcome, participants, created_at) VALUES ('0194f3a0-0000-7000-8000-00000000000a', 1, 'pending', '["billing"]', '2026-12-21 03:12:45.714+00');
INSERT INTO public.mortise_decisions (id, format, outcome, participants, created_at) VALUES ('0194f3a0-0000-7000-8000-00000000000b', 1, 'commit', '["billing", "stock"]', '2026-12-21 03:12:45.717+00');
INSERT INTO public.mortise_migrations (id, format, checksum, applied_at, progress) VALUES ('20261221031242_initial', 1, 'efa580e63a6e857ec92aa4d67f454f8d7541017fb97299631c77e21ab7ae6db6', '2026-12-21 03:12:45.446+00', NULL);
INSERT INTO public.mortise_migrations (id, format, checksum, applied_at, progress) VALUES ('20261221031243_rename_paint', 1, 'f704bb28ba61e1b8ff39cb27dfcbc1a2f3eee3fc35f8fd8e161c4a40949a5217', '2026-12-21 03:12:45.601+00', NULL);
INSERT INTO public.mortise_migrations (id, format, checksum, applied_at, progress) VALUES ('20261221031244_interrupted', 1, 'c3495b4c8d593f07ff674371fd956b70f56c6042cba4e9e2ab447a175690fbf7', '2026-12-21 03:12:45.799+00', '{"direction":"up","done":1,"digest":"743cd42e40046e0a58ebba9255b608a02d342a576aa557c73991251de6ad9614"}');
INSERT INTO public.mortise_outbox ("position", format, id, topic, message_key, payload, headers, created_at, attempts, available_at, claim, last_error, dead_at) VALUES (1, 1, '01a29696-5a74-7430-8e58-a604f09c3ce3', 'dead', 'a', NULL, NULL, '2026-12-21 03:12:45.684+00', 1, NULL, NULL, 'Refused', '2026-12-21 03:12:45.699+00');
INSERT INTO public.mortise_outbox ("position", format, id, topic, message_key, payload, headers, created_at, attempts, available_at, claim, last_error, dead_at) VALUES (2, 1, '01a29696-5a8c-75f0-a807-564e532247a4', 'blocked', 'a', '[1]', NULL, '2026-12-21 03:12:45.708+00', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.mortise_outbox ("position", format, id, topic, message_key, payload, headers, created_at, attempts, available_at, claim, last_error, dead_at) VALUES (3, 1, '01a29696-5a8c-75f0-a807-564f2d40da1d', 'due', '01a29696-5a8c-75f0-a807-564f2d40da1d', '{"total": "9.90"}', '{"trace": "x"}', '2026-12-21 03:12:45.708+00', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.samples (id, "int", "bigint", "float", short_decimal, long_decimal, free_decimal, "boolean", string, uuid, "timestamp", date, "time", bytes, enum, json, texts, bigints, decimals, timestamps, blobs) VALUES (1, -2147483648, -1, 0.30000000000000004, -0.50, 9.00000000000000000000, 0.5, false, 'It''s', '0194f3a0-0000-7000-8000-000000000001', '1969-12-31 23:59:59+00', '1000-01-01', '00:00:00', '\x0027', 'high', '{"list": [1, null, "é"]}', '{}', '{}', '{}', '{}', '{}');
INSERT INTO public.samples (id, "int", "bigint", "float", short_decimal, long_decimal, free_decimal, "boolean", string, uuid, "timestamp", date, "time", bytes, enum, json, texts, bigints, decimals, timestamps, blobs) VALUES (2, 7, 9007199254740993, 1e+21, 12345678.99, 123456789012345678.12345678901234567891, 10, true, 'é 😀', 'fedcba98-7654-7210-8edc-ba9876543210', '2026-01-31 13:05:00.123+00', '2026-01-31', '13:05:00.25', '\xff', 'low', '"text"', '{"a,b",NULL}', '{9007199254740993}', '{1.50}', '{"2026-01-31 13:05:00.123+00"}', '{"\\x01fe"}');
INSERT INTO public.samples (id, "int", "bigint", "float", short_decimal, long_decimal, free_decimal, "boolean", string, uuid, "timestamp", date, "time", bytes, enum, json, texts, bigints, decimals, timestamps, blobs) VALUES (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
SELECT pg_catalog.setval('public.cars_id_seq', 2, true);
SELECT pg_catalog.setval('public.mortise_outbox_position_seq', 3, true);
ALTER TABLE ONLY public.car_drivers
    ADD CONSTRAINT pk_car_drivers PRIMARY KEY (car_id, driver_id);
ALTER TABLE ONLY public.car_drivers_history
    ADD CONSTRAINT pk_car_drivers_history PRIMARY KEY (car_id, driver_id, valid_to);
ALTER TABLE ONLY public.car_stops
    ADD CONSTRAINT pk_car_stops PRIMARY KEY (owner_id, ordinal);
ALTER TABLE ONLY public.car_stops_history
    ADD CONSTRAINT pk_car_stops_history PRIMARY KEY (owner_id, ordinal, valid_to);
ALTER TABLE ONLY public.cars
    ADD CONSTRAINT pk_cars PRIMARY KEY (id);
ALTER TABLE ONLY public.cars_history
    ADD CONSTRAINT pk_cars_history PRIMARY KEY (id, valid_to);
ALTER TABLE ONLY public.drivers
    ADD CONSTRAINT pk_drivers PRIMARY KEY (id);
ALTER TABLE ONLY public.makes
    ADD CONSTRAINT pk_makes PRIMARY KEY (id);
ALTER TABLE ONLY public.mortise_decisions
    ADD CONSTRAINT pk_mortise_decisions PRIMARY KEY (id);
ALTER TABLE ONLY public.mortise_migrations
    ADD CONSTRAINT pk_mortise_migrations PRIMARY KEY (id);
ALTER TABLE ONLY public.mortise_outbox
    ADD CONSTRAINT pk_mortise_outbox PRIMARY KEY ("position");
ALTER TABLE ONLY public.samples
    ADD CONSTRAINT pk_samples PRIMARY KEY (id);
CREATE INDEX ft_makes_name ON public.makes USING gin (to_tsvector('simple'::regconfig, (COALESCE(name, ''::character varying))::text));
CREATE INDEX ix_car_drivers_driver_id ON public.car_drivers USING btree (driver_id);
CREATE INDEX ix_car_drivers_history_driver_id ON public.car_drivers_history USING btree (driver_id);
CREATE INDEX ix_cars_history_make_id ON public.cars_history USING btree (make_id);
CREATE INDEX ix_cars_make_id ON public.cars USING btree (make_id);
CREATE INDEX ix_mortise_outbox_message_key_claim ON public.mortise_outbox USING btree (message_key, claim);
CREATE INDEX ix_mortise_outbox_message_key_position ON public.mortise_outbox USING btree (message_key, "position");
CREATE UNIQUE INDEX ux_drivers_name ON public.drivers USING btree (name) WHERE (deleted_at IS NULL);
CREATE UNIQUE INDEX ux_makes_name ON public.makes USING btree (name);
CREATE TRIGGER mortise_history_delete_car_drivers_3e87b08f AFTER DELETE ON public.car_drivers FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_drivers_28105a09();
CREATE TRIGGER mortise_history_delete_car_stops_51dddc0f AFTER DELETE ON public.car_stops FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_stops_8bdcb989();
CREATE TRIGGER mortise_history_delete_cars_df69080d AFTER DELETE ON public.cars FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_cars_86ea6e73();
CREATE TRIGGER mortise_history_insert_car_drivers_05c81529 AFTER INSERT ON public.car_drivers FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_drivers_28105a09();
CREATE TRIGGER mortise_history_insert_car_stops_191e40a9 AFTER INSERT ON public.car_stops FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_stops_8bdcb989();
CREATE TRIGGER mortise_history_insert_cars_3effd2ab AFTER INSERT ON public.cars FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_cars_86ea6e73();
CREATE TRIGGER mortise_history_truncate_car_drivers_74652146 AFTER TRUNCATE ON public.car_drivers FOR EACH STATEMENT EXECUTE FUNCTION public.mortise_history_keep_car_drivers_28105a09();
CREATE TRIGGER mortise_history_truncate_car_stops_ca77f8c6 AFTER TRUNCATE ON public.car_stops FOR EACH STATEMENT EXECUTE FUNCTION public.mortise_history_keep_car_stops_8bdcb989();
CREATE TRIGGER mortise_history_truncate_cars_c1fc54a0 AFTER TRUNCATE ON public.cars FOR EACH STATEMENT EXECUTE FUNCTION public.mortise_history_keep_cars_86ea6e73();
CREATE TRIGGER mortise_history_update_car_drivers_7d7786fd AFTER UPDATE ON public.car_drivers FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_drivers_28105a09();
CREATE TRIGGER mortise_history_update_car_stops_90cdb27d AFTER UPDATE ON public.car_stops FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_car_stops_8bdcb989();
CREATE TRIGGER mortise_history_update_cars_57c50e73 AFTER UPDATE ON public.cars FOR EACH ROW EXECUTE FUNCTION public.mortise_history_keep_cars_86ea6e73();
CREATE TRIGGER mortise_version_cars_6fe8596a BEFORE UPDATE ON public.cars FOR EACH ROW EXECUTE FUNCTION public.mortise_version_cars_6fe8596a();
ALTER TABLE ONLY public.car_drivers
    ADD CONSTRAINT fk_car_drivers_car_id FOREIGN KEY (car_id) REFERENCES public.cars(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.car_drivers
    ADD CONSTRAINT fk_car_drivers_driver_id FOREIGN KEY (driver_id) REFERENCES public.drivers(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.car_stops
    ADD CONSTRAINT fk_car_stops_owner_id FOREIGN KEY (owner_id) REFERENCES public.cars(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.cars
    ADD CONSTRAINT fk_cars_make_id FOREIGN KEY (make_id) REFERENCES public.makes(id) ON DELETE CASCADE;
