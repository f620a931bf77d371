export abstract class Entity {
  id!: number;
  /** The row version. */
  timeStamp!: number;
}

export class Person {
  /** "Last, First", computed by the database. */
  readonly fullName!: string;

  constructor(
    public firstName: string,
    public lastName: string,
  ) {}
}

export class Make extends Entity {
  name!: string;
  cars?: Car[];
}

export class Car extends Entity {
  makeId!: number;
  color!: string;
  petName!: string;
  isDrivable!: boolean;
  dateBuilt!: Date | null;
  /** In US currency, such as "$12,500.00". */
  price!: string | null;
  /** "PetName (Color)", computed by the database. */
  readonly display!: string;
  make?: Make;
  radio?: Radio | null;
  drivers?: Driver[];
  carDrivers?: CarDriver[];
  orders?: Order[];

  get makeName(): string {
    return this.make?.name ?? 'Unknown';
  }
}

export class Radio extends Entity {
  hasTweeters!: boolean;
  hasSubWoofers!: boolean;
  radioId!: string;
  carId!: number;
  car?: Car;
}

export class Driver extends Entity {
  person!: Person;
  cars?: Car[];
  carDrivers?: CarDriver[];
}

export class CarDriver extends Entity {
  carId!: number;
  driverId!: number;
  car?: Car;
  driver?: Driver;
}

export class Customer extends Entity {
  person!: Person;
  creditRisks?: CreditRisk[];
  orders?: Order[];
}

export class CreditRisk extends Entity {
  person!: Person;
  customerId!: number;
  customer?: Customer;
}

export class Order extends Entity {
  customerId!: number;
  carId!: number;
  customer?: Customer;
  car?: Car;
}

/** A row of the view that joins each order to its customer, car and make. */
export class CustomerOrder {
  firstName!: string;
  lastName!: string;
  color!: string;
  petName!: string;
  dateBuilt!: Date | null;
  isDrivable!: boolean;
  price!: string | null;
  display!: string;
  make!: string;

  get fullDetail(): string {
    return `${this.firstName} ${this.lastName} ordered a ${this.color} ${this.make} named ${this.petName}`;
  }
}

export class LogEntry {
  id!: number;
  timeStamp!: Date;
  lineNumber!: number;
  level!: string | null;
  /** XML. */
  properties!: string | null;
  message!: string | null;
  messageTemplate!: string | null;
  exception!: string | null;
  logEvent!: string | null;
  sourceContext!: string | null;
  requestPath!: string | null;
  actionName!: string | null;
  applicationName!: string | null;
  machineName!: string | null;
  filePath!: string | null;
  memberName!: string | null;
}
