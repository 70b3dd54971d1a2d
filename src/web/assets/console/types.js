// These types describe the API response fields that the admin console uses. Times are RFC 3339.

/** @typedef {{id: string, email: string | null, full_name: string | null, role: string}} Profile */

/** @typedef {"messages" | "tokens"} Unit */
/** @typedef {"day" | "month" | "total"} Period */

/**
 * An allowance limits how much one visitor may use. The API omits both fields where there is no
 * allowance. Sending `allowance: null` to the API removes an allowance.
 * @typedef {{allowance?: number | null, allowance_period?: Period}} Allowance
 */

/**
 * A Budget is the per-person usage limit that now applies to someone, and how much they have used.
 * @typedef {{amount: number, period: Period, spent: number, remaining: number, resets_at: string | null}} Budget
 */

/**
 * @typedef {object} Genie
 * @property {string} id
 * @property {string} name
 * @property {string} owner_id
 * @property {string} url_name
 * @property {string | null} description
 * @property {string | null} url
 * @property {boolean} is_public
 * @property {number} pending_requests
 * @property {Unit} unit What the limits, allowances and counts are in.
 * @property {number} visitor_daily_limit The amount allowed a day per visitor, or 0 for no limit.
 * @property {number} daily_limit The amount allowed a day for all visitors, or 0 for no limit.
 * @property {number} monthly_limit The amount allowed a month for all visitors, or 0 for no limit.
 * @property {string} [limit_warning] Why its guard can't enforce its limits, and how to mend that.
 * @property {number} warn_days How many days before expiry a visitor is warned, or 0 for never.
 */

/**
 * @typedef {object} Grant
 * @property {number} id
 * @property {string} label
 * @property {number} max_uses How many visitors the link may admit, or 0 for no limit.
 * @property {number} use_count
 * @property {string | null} expires_at
 * @property {string | null} last_used_at
 * @property {string} created_at
 * @property {boolean} require_email
 * @property {string[]} domains
 * @property {number} [allowance] How much each visitor who comes in by the link may use.
 * @property {Period} [allowance_period]
 * @property {string | null} [last_seen_at] The last visit. Only set on a link made for one person.
 * @property {string} [url] The URL to share with visitors. It is absent after `expires_at`.
 * @property {string} [email] The recipient's address. Only set on a link made for one person.
 */

/**
 * @typedef {object} AccessRequest
 * @property {string} id
 * @property {string} email
 * @property {string} [message]
 * @property {"approved" | "denied" | null} solution
 * @property {boolean} has_access
 * @property {string} requested_at
 * @property {string | null} resolved_at
 */

/**
 * @typedef {object} Delivery
 * @property {number} id
 * @property {"mail" | "webhook"} channel
 * @property {string} kind
 * @property {string} recipient
 * @property {"pending" | "delivered" | "failed"} state
 * @property {number} attempts
 * @property {string | null} last_error
 * @property {string | null} next_attempt_at
 * @property {boolean} written_to_file
 * @property {string} created_at
 */

/**
 * @typedef {object} Person
 * @property {string | null} user_id
 * @property {string | null} email
 * @property {string | null} full_name
 * @property {"active" | "invited" | "lapsed"} status
 * @property {WayIn[]} ways The person's one or more sources of access. The first decides `status`.
 * @property {string} created_at
 * @property {string | null} last_seen_at
 * @property {number} spent_today
 * @property {number} spent How much the person has used in the last 30 days, in the Genie's unit.
 * @property {Budget | null} budget
 * @property {string | null} [url] The person's own access link, if they have an unexpired one.
 * @property {{state: "pending" | "failed", error: string | null} | null} undelivered_mail The latest
 *   mail with the person's own link, if that hasn't been delivered.
 */

/** @typedef {Allowance & {kind: "user" | "invitation" | "link", id: number | null, label: string | null, expires_at: string | null}} WayIn */
/** @typedef {{email: string, kind: WayIn["kind"] | "owner", expires_at: string | null}} ExistingAccess */
/** @typedef {{id: number, user_id: string | null, profile_name: string | null, email: string | null, created_at: string, last_seen_at: string | null}} Admission */
/** @typedef {{id: number, type: string, actor_id: string | null, created_at: string, data: {before: any, after: any, admission?: any}}} GenieEvent */
/** @typedef {{id: string, url: string, types: string[] | null, disabled: boolean, last_attempt_at: string | null, last_error: string | null}} Webhook */
/** @typedef {{id: string, name: string | null, scope: string, prefix: string, created_at: string}} Key */

export {};
