/** The banks for which boletos can be issued. */
export type IssuingBank = "001" | "033" | "041" | "104" | "237" | "341" | "748" | "756";

/** A company's account at its bank. Numbers are digits as text, without their check digits. */
export interface BankAccount {
  /** The three digits of the bank. */
  bank: string;
  /** The company's name. */
  name: string;
  /** Its CPF or CNPJ, with or without punctuation. */
  taxId: string;
  /** Its agency, or its cooperative. */
  agency: string;
  /** The agency's check digit. */
  agencyDigit?: string;
  /** The number of the account. */
  account?: string;
  /** The account's check digit. */
  accountDigit?: string;
  /** The bank's code for the company: convênio, código do beneficiário or código da empresa. */
  agreement?: string;
}

/** The account that boletos are paid into. The manual says what each bank needs of it. */
export interface BoletoAccount extends BankAccount {
  /** The three digits of the bank. */
  bank: IssuingBank;
  /** The carteira. Default: the bank's usual one for boletos that the company prints. */
  portfolio?: string;
  /** Banco do Brasil's variação of the portfolio. */
  variation?: string;
  /** Sicoob's modalidade. Default: `"01"`. */
  modality?: string;
  /** Sicredi's posto. */
  post?: string;
  /** Santander's código de transmissão: 15 digits for CNAB 240, and 20 for CNAB 400. */
  transmissionCode?: string;
  /** The company's address in one line, to print. */
  address?: string;
  /** Its city, for a Pix QR code that is made of a URL. */
  city?: string;
}

/** Who is to pay a boleto. */
export interface BoletoPayer {
  /** The name. */
  name: string;
  /** The CPF or CNPJ, with or without punctuation. */
  taxId: string;
  /** The street, number and complement. */
  address: string;
  /** The bairro. */
  district?: string;
  /** The eight digits, with or without punctuation. */
  cep: string;
  /** The city. */
  city: string;
  /** The two letters of the state. */
  state: string;
}

/** What one boleto charges. */
export interface BoletoTitle {
  /** The nosso número without prefix or check digit. Its return's titles have it as `number`. */
  number: string | number;
  /** The face value. */
  amountCents: number;
  /** `YYYY-MM-DD`. */
  dueDate: string;
  /** `YYYY-MM-DD`. */
  issueDate: string;
  /** Who is to pay. */
  payer: BoletoPayer;
  /** The number of the invoice: seu número. Default: the `number`. */
  documentNumber?: string;
  /** Any reference, which the bank sends back. */
  companyReference?: string;
  /** Duplicata mercantil (the default) or de serviço, recibo, or outros. */
  species?: "DM" | "DS" | "RC" | "OU";
  /** The fine for paying late, such as 2 for 2%. */
  finePercent?: number;
  /** The interest for each day late. */
  dailyInterestCents?: number;
  /** The interest for each month late, such as 1 for 1%. */
  monthlyInterestPercent?: number;
  /** What is taken off until a day. */
  discount?: { cents: number; until: string };
  /** How many days after the due date the bank is to protest it. */
  protestDays?: number;
  /** What a remittance asks the bank to do with it. Default: `"register"`. */
  action?: "register" | "writeOff" | "changeDueDate";
}
