SET NAMES utf8mb4;
SET foreign_key_checks = 0;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `car_drivers` (
  `car_id` int NOT NULL,
  `driver_id` int NOT NULL,
  PRIMARY KEY (`car_id`,`driver_id`),
  KEY `ix_car_drivers_driver_id` (`driver_id`),
  CONSTRAINT `fk_car_drivers_car_id` FOREIGN KEY (`car_id`) REFERENCES `cars` (`id`) ON DELETE CASCADE,
  CONSTRAINT `fk_car_drivers_driver_id` FOREIGN KEY (`driver_id`) REFERENCES `drivers` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_insert_car_drivers_05c81529` AFTER INSERT ON `car_drivers` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`car_id`, NEW.`driver_id`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `car_id`, `driver_id`, mortise_from, mortise_at, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_drivers_history` SET `car_id` = NEW.`car_id`, `driver_id` = NEW.`driver_id`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_update_car_drivers_7d7786fd` AFTER UPDATE ON `car_drivers` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF NOT CAST(NEW.`car_id` AS BINARY) <=> CAST(OLD.`car_id` AS BINARY) OR NOT CAST(NEW.`driver_id` AS BINARY) <=> CAST(OLD.`driver_id` AS BINARY) THEN
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = OLD.`car_id` AND `car_drivers_history`.`driver_id` = OLD.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`car_id`, OLD.`driver_id`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_drivers_history` SET `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_drivers_history`.`car_id` = OLD.`car_id` AND `car_drivers_history`.`driver_id` = OLD.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`car_id`, NEW.`driver_id`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `car_id`, `driver_id`, mortise_from, mortise_at, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_drivers_history` SET `car_id` = NEW.`car_id`, `driver_id` = NEW.`driver_id`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
ELSE
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from IS NULL THEN INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`car_id`, NEW.`driver_id`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me);
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`car_id`, OLD.`driver_id`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_drivers_history` SET `car_id` = NEW.`car_id`, `driver_id` = NEW.`driver_id`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_drivers_history`.`car_id` = NEW.`car_id` AND `car_drivers_history`.`driver_id` = NEW.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_delete_car_drivers_3e87b08f` AFTER DELETE ON `car_drivers` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = OLD.`car_id` AND `car_drivers_history`.`driver_id` = OLD.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`car_id`, OLD.`driver_id`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_drivers_history` SET `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_drivers_history`.`car_id` = OLD.`car_id` AND `car_drivers_history`.`driver_id` = OLD.`driver_id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `car_drivers_history` (
  `car_id` int NOT NULL,
  `driver_id` int NOT NULL,
  `valid_from` datetime(3) NOT NULL,
  `valid_to` datetime(3) NOT NULL,
  `mortise_writer` bigint DEFAULT NULL,
  PRIMARY KEY (`car_id`,`driver_id`,`valid_to`),
  KEY `ix_car_drivers_history_driver_id` (`driver_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (1,2,'2026-12-24 11:39:23.239','2026-12-24 11:39:23.265',1798112363239381574),(1,2,'9999-12-31 23:59:59.999','9999-12-31 23:59:59.999',1798112363265000000);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `car_stops` (
  `owner_id` int NOT NULL,
  `ordinal` int NOT NULL,
  `place` varchar(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  PRIMARY KEY (`owner_id`,`ordinal`),
  CONSTRAINT `fk_car_stops_owner_id` FOREIGN KEY (`owner_id`) REFERENCES `cars` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `car_stops` (`owner_id`, `ordinal`, `place`) VALUES (1,0,'Bergen'),(1,1,'Bodø');
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_insert_car_stops_191e40a9` AFTER INSERT ON `car_stops` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`owner_id`, NEW.`ordinal`, NEW.`place`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `owner_id`, `ordinal`, `place`, mortise_from, mortise_at, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_stops_history` SET `owner_id` = NEW.`owner_id`, `ordinal` = NEW.`ordinal`, `place` = NEW.`place`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_update_car_stops_90cdb27d` AFTER UPDATE ON `car_stops` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF NOT CAST(NEW.`owner_id` AS BINARY) <=> CAST(OLD.`owner_id` AS BINARY) OR NOT CAST(NEW.`ordinal` AS BINARY) <=> CAST(OLD.`ordinal` AS BINARY) THEN
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = OLD.`owner_id` AND `car_stops_history`.`ordinal` = OLD.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`owner_id`, OLD.`ordinal`, OLD.`place`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_stops_history` SET `place` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_stops_history`.`owner_id` = OLD.`owner_id` AND `car_stops_history`.`ordinal` = OLD.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`owner_id`, NEW.`ordinal`, NEW.`place`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `owner_id`, `ordinal`, `place`, mortise_from, mortise_at, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_stops_history` SET `owner_id` = NEW.`owner_id`, `ordinal` = NEW.`ordinal`, `place` = NEW.`place`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
ELSE
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from IS NULL THEN INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`owner_id`, NEW.`ordinal`, NEW.`place`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me);
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`owner_id`, OLD.`ordinal`, OLD.`place`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_stops_history` SET `owner_id` = NEW.`owner_id`, `ordinal` = NEW.`ordinal`, `place` = NEW.`place`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `car_stops_history`.`owner_id` = NEW.`owner_id` AND `car_stops_history`.`ordinal` = NEW.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_delete_car_stops_51dddc0f` AFTER DELETE ON `car_stops` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = OLD.`owner_id` AND `car_stops_history`.`ordinal` = OLD.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`owner_id`, OLD.`ordinal`, OLD.`place`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `car_stops_history` SET `place` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_stops_history`.`owner_id` = OLD.`owner_id` AND `car_stops_history`.`ordinal` = OLD.`ordinal` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `car_stops_history` (
  `owner_id` int NOT NULL,
  `ordinal` int NOT NULL,
  `place` varchar(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `valid_from` datetime(3) NOT NULL,
  `valid_to` datetime(3) NOT NULL,
  `mortise_writer` bigint DEFAULT NULL,
  PRIMARY KEY (`owner_id`,`ordinal`,`valid_to`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (1,0,'Oslo','2026-12-24 11:39:23.239','2026-12-24 11:39:23.265',1798112363239381574),(1,0,'Bergen','2026-12-24 11:39:23.265','9999-12-31 23:59:59.999',1798112363265088574),(1,1,'Bodø','2026-12-24 11:39:23.265','9999-12-31 23:59:59.999',1798112363265088574);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `cars` (
  `id` int NOT NULL AUTO_INCREMENT,
  `make_id` int NOT NULL,
  `version` int NOT NULL DEFAULT '1',
  `color` varchar(30) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `badge_text` varchar(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `discriminator` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `payload` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `ix_cars_make_id` (`make_id`),
  CONSTRAINT `fk_cars_make_id` FOREIGN KEY (`make_id`) REFERENCES `makes` (`id`) ON DELETE CASCADE,
  CONSTRAINT `enum_cars_discriminator` CHECK ((`discriminator` in (_utf8mb4'cars',_utf8mb4'vans')))
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `cars` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`) VALUES (1,1,2,'blue','GT','cars',NULL);
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_insert_cars_3effd2ab` AFTER INSERT ON `cars` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`id`, NEW.`make_id`, NEW.`version`, NEW.`color`, NEW.`badge_text`, NEW.`discriminator`, NEW.`payload`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, mortise_from, mortise_at, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `cars_history` SET `id` = NEW.`id`, `make_id` = NEW.`make_id`, `version` = NEW.`version`, `color` = NEW.`color`, `badge_text` = NEW.`badge_text`, `discriminator` = NEW.`discriminator`, `payload` = NEW.`payload`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_version_cars_6fe8596a` BEFORE UPDATE ON `cars` FOR EACH ROW SET NEW.`version` = IF(NEW.`version` = OLD.`version`, OLD.`version` + 1, NEW.`version`) */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_update_cars_57c50e73` AFTER UPDATE ON `cars` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF NOT CAST(NEW.`id` AS BINARY) <=> CAST(OLD.`id` AS BINARY) THEN
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = OLD.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`id`, OLD.`make_id`, OLD.`version`, OLD.`color`, OLD.`badge_text`, OLD.`discriminator`, OLD.`payload`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `cars_history` SET `make_id` = NULL, `version` = NULL, `color` = NULL, `badge_text` = NULL, `discriminator` = NULL, `payload` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `cars_history`.`id` = OLD.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`id`, NEW.`make_id`, NEW.`version`, NEW.`color`, NEW.`badge_text`, NEW.`discriminator`, NEW.`payload`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me) ON DUPLICATE KEY UPDATE `mortise_writer` = `mortise_writer`;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, mortise_from, mortise_at, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `cars_history` SET `id` = NEW.`id`, `make_id` = NEW.`make_id`, `version` = NEW.`version`, `color` = NEW.`color`, `badge_text` = NEW.`badge_text`, `discriminator` = NEW.`discriminator`, `payload` = NEW.`payload`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
ELSE
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from IS NULL THEN INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (NEW.`id`, NEW.`make_id`, NEW.`version`, NEW.`color`, NEW.`badge_text`, NEW.`discriminator`, NEW.`payload`, mortise_now, TIMESTAMP '9999-12-31 23:59:59.999', mortise_me);
ELSE
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`id`, OLD.`make_id`, OLD.`version`, OLD.`color`, OLD.`badge_text`, OLD.`discriminator`, OLD.`payload`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `cars_history` SET `id` = NEW.`id`, `make_id` = NEW.`make_id`, `version` = NEW.`version`, `color` = NEW.`color`, `badge_text` = NEW.`badge_text`, `discriminator` = NEW.`discriminator`, `payload` = NEW.`payload`, `valid_from` = mortise_at, `mortise_writer` = mortise_me WHERE `cars_history`.`id` = NEW.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_cascade_delete_cars_95276dd6` BEFORE DELETE ON `cars` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF @@foreign_key_checks THEN
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_key_1 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`)
  SELECT child.`owner_id`, child.`ordinal` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `car_stops` AS child ON child.`owner_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0, mortise_key_1;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `owner_id`, `ordinal`, `place`, mortise_from, mortise_at, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_stops_history` SET `place` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_key_1 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`)
  SELECT child.`car_id`, child.`driver_id` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `car_drivers` AS child ON child.`car_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0, mortise_key_1;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `car_id`, `driver_id`, mortise_from, mortise_at, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_drivers_history` SET `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_history_delete_cars_df69080d` AFTER DELETE ON `cars` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = OLD.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (OLD.`id`, OLD.`make_id`, OLD.`version`, OLD.`color`, OLD.`badge_text`, OLD.`discriminator`, OLD.`payload`, mortise_from, mortise_at, mortise_by);
END IF;
UPDATE `cars_history` SET `make_id` = NULL, `version` = NULL, `color` = NULL, `badge_text` = NULL, `discriminator` = NULL, `payload` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `cars_history`.`id` = OLD.`id` AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `cars_history` (
  `id` int NOT NULL,
  `make_id` int DEFAULT NULL,
  `version` int DEFAULT NULL,
  `color` varchar(30) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `badge_text` varchar(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `discriminator` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `payload` int DEFAULT NULL,
  `valid_from` datetime(3) NOT NULL,
  `valid_to` datetime(3) NOT NULL,
  `mortise_writer` bigint DEFAULT NULL,
  PRIMARY KEY (`id`,`valid_to`),
  KEY `ix_cars_history_make_id` (`make_id`),
  CONSTRAINT `enum_cars_history_discriminator` CHECK ((`discriminator` in (_utf8mb4'cars',_utf8mb4'vans')))
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) VALUES (1,1,1,'red','GT','cars',NULL,'2026-12-24 11:39:23.239','2026-12-24 11:39:23.265',1798112363239381574),(1,1,2,'blue','GT','cars',NULL,'2026-12-24 11:39:23.265','9999-12-31 23:59:59.999',1798112363265088574),(2,1,1,'white',NULL,'vans',900,'2026-12-24 11:39:23.239','2026-12-24 11:39:23.265',1798112363239381574),(2,NULL,NULL,NULL,NULL,NULL,NULL,'9999-12-31 23:59:59.999','9999-12-31 23:59:59.999',1798112363265000000);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `drivers` (
  `id` int NOT NULL,
  `name` varchar(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `deleted_at` datetime(3) DEFAULT NULL,
  `mortise_ux_drivers_name_where` tinyint GENERATED ALWAYS AS (if((`deleted_at` is null),1,NULL)) VIRTUAL /*!80023 INVISIBLE */,
  PRIMARY KEY (`id`),
  UNIQUE KEY `ux_drivers_name` (`name`,`mortise_ux_drivers_name_where`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `drivers` (`id`, `name`, `deleted_at`) VALUES (1,'Ann','2026-12-24 11:39:23.231'),(2,'Ann',NULL);
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_cascade_delete_drivers_af6469c4` BEFORE DELETE ON `drivers` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF @@foreign_key_checks THEN
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_key_1 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`)
  SELECT child.`car_id`, child.`driver_id` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `car_drivers` AS child ON child.`driver_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0, mortise_key_1;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `car_id`, `driver_id`, mortise_from, mortise_at, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_drivers_history` SET `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `makes` (
  `id` int NOT NULL,
  `name` varchar(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `mortise_ft_makes_name_text` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_as_ci GENERATED ALWAYS AS (concat_ws(_utf8mb4' ',`name`)) STORED /*!80023 INVISIBLE */,
  `founded` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `ux_makes_name` (`name`),
  FULLTEXT KEY `ft_makes_name` (`mortise_ft_makes_name_text`),
  CONSTRAINT `named` CHECK ((`name` <> _utf8mb4''))
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `makes` (`id`, `name`, `founded`) VALUES (1,'Volvo Trucks',NULL),(9,'In the way',NULL);
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_0900_bin */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 CREATE*/ /*!50003 TRIGGER `mortise_cascade_delete_makes_ebecbc54` BEFORE DELETE ON `makes` FOR EACH ROW BEGIN
DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(@mortise_began, UTC_TIMESTAMP(6));
DECLARE mortise_now DATETIME(3) DEFAULT mortise_began - INTERVAL (MICROSECOND(mortise_began) % 1000) MICROSECOND;
DECLARE mortise_me BIGINT DEFAULT TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_began) * 1000 + CONNECTION_ID() % 1000;
DECLARE mortise_at, mortise_from DATETIME(3);
DECLARE mortise_by, mortise_wait BIGINT;
IF @@foreign_key_checks THEN
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`)
  SELECT child.`id` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `cars` AS child ON child.`make_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = mortise_key_0 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `cars_history` (`id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `id`, `make_id`, `version`, `color`, `badge_text`, `discriminator`, `payload`, mortise_from, mortise_at, mortise_by FROM `cars_history` WHERE `cars_history`.`id` = mortise_key_0 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `cars_history` SET `make_id` = NULL, `version` = NULL, `color` = NULL, `badge_text` = NULL, `discriminator` = NULL, `payload` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `cars_history`.`id` = mortise_key_0 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_key_1 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`),
  mortise_doomed_1 (`id`) AS (SELECT child.`id` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `cars` AS child ON child.`make_id` = parent.`id`)
  SELECT child.`owner_id`, child.`ordinal` FROM mortise_doomed_1 AS parent STRAIGHT_JOIN `car_stops` AS child ON child.`owner_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0, mortise_key_1;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_stops_history` (`owner_id`, `ordinal`, `place`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `owner_id`, `ordinal`, `place`, mortise_from, mortise_at, mortise_by FROM `car_stops_history` WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_stops_history` SET `place` = NULL, `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_stops_history`.`owner_id` = mortise_key_0 AND `car_stops_history`.`ordinal` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
BEGIN
DECLARE mortise_key_0 INT;
DECLARE mortise_key_1 INT;
DECLARE mortise_done BOOLEAN DEFAULT FALSE;
DECLARE mortise_rows CURSOR FOR WITH RECURSIVE mortise_doomed_0 (`id`) AS (SELECT OLD.`id`),
  mortise_doomed_1 (`id`) AS (SELECT child.`id` FROM mortise_doomed_0 AS parent STRAIGHT_JOIN `cars` AS child ON child.`make_id` = parent.`id`)
  SELECT child.`car_id`, child.`driver_id` FROM mortise_doomed_1 AS parent STRAIGHT_JOIN `car_drivers` AS child ON child.`car_id` = parent.`id`;
DECLARE CONTINUE HANDLER FOR NOT FOUND SET mortise_done = TRUE;
OPEN mortise_rows;
mortise_each: LOOP
FETCH mortise_rows INTO mortise_key_0, mortise_key_1;
IF mortise_done THEN LEAVE mortise_each; END IF;
SET mortise_from = NULL;
BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; SELECT `valid_from`, `mortise_writer` INTO mortise_from, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE; END;
IF mortise_from < TIMESTAMP '9999-12-31 23:59:59.999' THEN
IF mortise_from = TIMESTAMP '9999-12-31 23:59:59.999' THEN
  SET mortise_at = GREATEST(mortise_now, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  INSERT INTO `car_drivers_history` (`car_id`, `driver_id`, `valid_from`, `valid_to`, `mortise_writer`) SELECT `car_id`, `driver_id`, mortise_from, mortise_at, mortise_by FROM `car_drivers_history` WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999' FOR UPDATE;
END IF;
UPDATE `car_drivers_history` SET `valid_from` = TIMESTAMP '9999-12-31 23:59:59.999', `mortise_writer` = TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', mortise_at) * 1000 WHERE `car_drivers_history`.`car_id` = mortise_key_0 AND `car_drivers_history`.`driver_id` = mortise_key_1 AND `valid_to` = TIMESTAMP '9999-12-31 23:59:59.999';
END IF;
END LOOP;
CLOSE mortise_rows;
END;
END IF;
SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6));
IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF;
END */;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `mortise_decisions` (
  `id` char(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `format` int NOT NULL,
  `outcome` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `participants` json NOT NULL,
  `created_at` datetime(3) NOT NULL DEFAULT (utc_timestamp(3)),
  PRIMARY KEY (`id`),
  CONSTRAINT `enum_mortise_decisions_outcome` CHECK ((`outcome` in (_utf8mb4'pending',_utf8mb4'commit',_utf8mb4'abort')))
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `mortise_decisions` (`id`, `format`, `outcome`, `participants`, `created_at`) VALUES ('0194f3a0-0000-7000-8000-00000000000a',1,'pending','[\"billing\"]','2026-12-24 11:39:23.379'),('0194f3a0-0000-7000-8000-00000000000b',1,'commit','[\"billing\", \"stock\"]','2026-12-24 11:39:23.383');
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `mortise_migrations` (
  `id` varchar(150) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `format` int NOT NULL,
  `checksum` varchar(128) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `applied_at` datetime(3) NOT NULL,
  `progress` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `mortise_migrations` (`id`, `format`, `checksum`, `applied_at`, `progress`) VALUES ('20261221031242_initial',1,'e93c62c59996e72f6cf237e0bf972da2d1163e56a7d5fbec43610406cabf44a0','2026-12-24 11:39:22.843',NULL),('20261221031243_rename_paint',1,'f704bb28ba61e1b8ff39cb27dfcbc1a2f3eee3fc35f8fd8e161c4a40949a5217','2026-12-24 11:39:23.202',NULL),('20261221031244_interrupted',1,'c3495b4c8d593f07ff674371fd956b70f56c6042cba4e9e2ab447a175690fbf7','2026-12-24 11:39:23.405','{\"direction\":\"up\",\"done\":1,\"digest\":\"a546a296c19d0c585d849ef98639ba4983e53ac52bfe900496e46e0a814ec9e7\"}');
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `mortise_outbox` (
  `position` bigint NOT NULL AUTO_INCREMENT,
  `format` int NOT NULL,
  `id` char(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `topic` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `message_key` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin NOT NULL,
  `payload` json DEFAULT NULL,
  `headers` json DEFAULT NULL,
  `created_at` datetime(3) NOT NULL DEFAULT (utc_timestamp(3)),
  `attempts` int NOT NULL,
  `available_at` datetime(3) DEFAULT NULL,
  `claim` char(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `last_error` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin,
  `dead_at` datetime(3) DEFAULT NULL,
  PRIMARY KEY (`position`),
  KEY `ix_mortise_outbox_message_key_position` (`message_key`,`position`),
  KEY `ix_mortise_outbox_message_key_claim` (`message_key`,`claim`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `mortise_outbox` (`position`, `format`, `id`, `topic`, `message_key`, `payload`, `headers`, `created_at`, `attempts`, `available_at`, `claim`, `last_error`, `dead_at`) VALUES (1,1,'01a2a7d9-4325-7deb-8521-be3c5a966ff4','dead','a',NULL,NULL,'2026-12-24 11:39:23.306',1,NULL,NULL,'Refused','2026-12-24 11:39:23.360'),(2,1,'01a2a7d9-4369-798d-8a67-6250ff27334e','blocked','a','[1]',NULL,'2026-12-24 11:39:23.372',0,NULL,NULL,NULL,NULL),(3,1,'01a2a7d9-436a-76d7-80ac-b124ebcd2623','due','01a2a7d9-436a-76d7-80ac-b124ebcd2623','{\"total\": \"9.90\"}','{\"trace\": \"x\"}','2026-12-24 11:39:23.372',0,NULL,NULL,NULL,NULL);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!50503 SET character_set_client = utf8mb4 */;
CREATE TABLE `samples` (
  `id` int NOT NULL,
  `int` int DEFAULT NULL,
  `bigint` bigint DEFAULT NULL,
  `float` double DEFAULT NULL,
  `short_decimal` decimal(10,2) DEFAULT NULL,
  `long_decimal` decimal(38,20) DEFAULT NULL,
  `free_decimal` decimal(65,30) DEFAULT NULL,
  `boolean` tinyint(1) DEFAULT NULL,
  `string` varchar(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `uuid` char(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `timestamp` datetime(3) DEFAULT NULL,
  `date` date DEFAULT NULL,
  `time` time(6) DEFAULT NULL,
  `bytes` varbinary(4) DEFAULT NULL,
  `enum` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `json` json DEFAULT NULL,
  `texts` json DEFAULT NULL,
  `bigints` json DEFAULT NULL,
  `decimals` json DEFAULT NULL,
  `timestamps` json DEFAULT NULL,
  `blobs` json DEFAULT NULL,
  PRIMARY KEY (`id`),
  CONSTRAINT `enum_samples_enum` CHECK ((`enum` in (_utf8mb4'high',_utf8mb4'low')))
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `samples` (`id`, `int`, `bigint`, `float`, `short_decimal`, `long_decimal`, `free_decimal`, `boolean`, `string`, `uuid`, `timestamp`, `date`, `time`, `bytes`, `enum`, `json`, `texts`, `bigints`, `decimals`, `timestamps`, `blobs`) VALUES (1,-2147483648,-1,0.30000000000000004,-0.50,9.00000000000000000000,0.500000000000000000000000000000,0,'It\'s','0194f3a0-0000-7000-8000-000000000001','1969-12-31 23:59:59.000','1000-01-01','00:00:00.000000',0x0027,'high','{\"list\": [1, null, \"é\"]}','[]','[]','[]','[]','[]'),(2,7,9007199254740993,1e21,12345678.99,123456789012345678.12345678901234567891,10.000000000000000000000000000000,1,'é 😀','fedcba98-7654-7210-8edc-ba9876543210','2026-01-31 13:05:00.123','2026-01-31','13:05:00.250000',0xFF,'low','\"text\"','[\"a,b\", null]','[\"9007199254740993\"]','[\"1.50\"]','[\"2026-01-31T13:05:00.123Z\"]','[\"01fe\"]'),(3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
