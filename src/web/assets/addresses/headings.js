// What a column's heading says about the addresses under it.

/** @param {string} list */
const setOf = (list) => new Set(list.split(/\s+/));

const EMAIL = setOf(`email emails mail mails emailaddress emailadresse emailadres mailadresse
  mailadres courriel correo epost epostadress sahkoposti posta почта メール メールアドレス 邮箱
  电子邮件 이메일`);

/** Words that leave an address the person's own. */
const OWN =
  setOf(`address addresses adresse adres adress direccion endereco indirizzo de electronico
  electronique elettronica электронная primary main work business your user member employee
  student attendee guest invitee participant recipient customer contact person value id s 1`);

/** Words for a person's further address. */
const SPARE = setOf("secondary alternate alternative other personal home private backup 2 3");

const SOMEONE_ELSE =
  setOf(`manager managers supervisor boss lead parent guardian assistant emergency
  referrer referred sponsor approver owner teacher spouse billing reports by cc bcc sender from
  vorgesetzter responsable`);

const OTHER_HEADINGS = setOf(`name names first last full firstname lastname surname given family
  vorname nachname nom prenom nombre naam company department team role title phone notes`);

/** "No email" is a remark about a person, not a heading. */
const REMARK = setOf("no not none without missing pending unknown tbd needs ask bounced");

/** @param {string} heading */
function wordsOf(heading) {
  const plain = heading
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize("NFC")
    .replace(/\be[-_ ]?(?=mail|post)/g, "e");
  return Array.from(plain.matchAll(/\p{L}+|\d+/gu), ([word]) => word);
}

/** How surely a column holds the person's own address; a lower rank is surer. */
export const RANK = { own: 0, spare: 1, someEmail: 2, unknown: 3, someoneElse: 4 };

/** @param {string} heading */
export function rankOf(heading) {
  const words = wordsOf(heading);
  if (words.some((word) => SOMEONE_ELSE.has(word))) return RANK.someoneElse;
  // An address that lost its at sign may have "mail" in its domain.
  if (/\.[a-z]{2,3}$/.test(heading)) return RANK.unknown;
  const rest = words.filter((word) => !EMAIL.has(word));
  if (rest.length === words.length || rest.some((word) => REMARK.has(word))) return RANK.unknown;
  if (rest.every((word) => OWN.has(word))) return RANK.own;
  return rest.every((word) => OWN.has(word) || SPARE.has(word)) ? RANK.spare : RANK.someEmail;
}

/**
 * Whether a cell is made only of words that headings use.
 * @param {string} cell
 */
export function isHeading(cell) {
  const words = wordsOf(cell);
  const vocabulary = [EMAIL, OWN, SPARE, SOMEONE_ELSE, OTHER_HEADINGS];
  return (
    words.some((word) => word.length > 2 || EMAIL.has(word)) &&
    words.every((word) => vocabulary.some((known) => known.has(word)))
  );
}
