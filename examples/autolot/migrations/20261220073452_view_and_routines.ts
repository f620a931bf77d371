import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261220073452_view_and_routines',
  parent: '20261220073447_initial',

  up(m) {
    m.sql({
      postgres: `
        CREATE VIEW "CustomerOrderView" AS
        SELECT c."FirstName", c."LastName", i."Color", i."PetName", i."DateBuilt", i."IsDrivable",
          i."Price", i."Display", m."Name" AS "Make"
        FROM "Orders" o
        JOIN "Customers" c ON c."Id" = o."CustomerId"
        JOIN "Inventory" i ON i."Id" = o."CarId"
        JOIN "Makes" m ON m."Id" = i."MakeId"`,
      default: `
        CREATE VIEW CustomerOrderView AS
        SELECT c.FirstName, c.LastName, i.Color, i.PetName, i.DateBuilt, i.IsDrivable,
          i.Price, i.Display, m.Name AS Make
        FROM Orders o
        JOIN Customers c ON c.Id = o.CustomerId
        JOIN Inventory i ON i.Id = o.CarId
        JOIN Makes m ON m.Id = i.MakeId`,
    });

    // SQLite has no routines, and MariaDB no table-valued functions. The repositories use queries there.
    m.sql({
      postgres: `
        CREATE PROCEDURE "GetPetName"(car_id integer, OUT pet_name varchar) LANGUAGE plpgsql AS $$
        BEGIN
          SELECT "PetName" INTO pet_name FROM "Inventory" WHERE "Id" = car_id;
        END $$;

        CREATE FUNCTION "udf_CountOfMakes"(make_id integer) RETURNS integer LANGUAGE sql STABLE AS $$
          SELECT count(*)::integer FROM "Inventory" WHERE "MakeId" = make_id
        $$;

        CREATE FUNCTION "udtf_GetCarsForMake"(make_id integer) RETURNS SETOF "Inventory" LANGUAGE sql STABLE AS $$
          SELECT * FROM "Inventory" WHERE "MakeId" = make_id
        $$`,
      mysql: `
        CREATE PROCEDURE GetPetName(car_id INT, OUT pet_name VARCHAR(50) CHARACTER SET utf8mb4)
          SET pet_name = (SELECT PetName FROM Inventory WHERE Id = car_id);

        CREATE FUNCTION udf_CountOfMakes(make_id INT) RETURNS INT READS SQL DATA
          RETURN (SELECT COUNT(*) FROM Inventory WHERE MakeId = make_id)`,
      sqlite: '',
    });
  },

  down(m) {
    m.sql({
      postgres: `
        DROP FUNCTION "udtf_GetCarsForMake";
        DROP FUNCTION "udf_CountOfMakes";
        DROP PROCEDURE "GetPetName"`,
      mysql: 'DROP FUNCTION udf_CountOfMakes; DROP PROCEDURE GetPetName',
      sqlite: '',
    });
    m.sql({ postgres: 'DROP VIEW "CustomerOrderView"', default: 'DROP VIEW CustomerOrderView' });
  },
} satisfies Migration;
