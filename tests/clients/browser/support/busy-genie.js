// Seeds a Genie with 5,000 people, 300 links, 200 access requests and 30 days of usage.

import { newGenie, sql } from "./service.js";

export async function newBusyGenie() {
  const genie = await newGenie({
    name: "Course tutor",
    description: "Answers questions about the lectures and problem sheets of Statistics 101.",
    url: "https://tutor.example.com/.genie/",
    daily_limit: 5000,
    visitor_daily_limit: 50,
  });
  const model = await genie.newLink({ label: "Lecture hall QR code" });
  const id = `'${genie.id}'::uuid`;
  sql(`
    CREATE TEMP TABLE people AS SELECT n, gen_random_uuid() AS id,
      (ARRAY['ada','grace','alan','mei','omar','ines','kofi'])[1 + n % 7] || '.' ||
      (ARRAY['okafor','lindqvist','tanaka','moreau','silva'])[1 + n % 5] || n || '@uni.example' AS email
      FROM generate_series(1, 5000) AS n;
    INSERT INTO profiles (id, email) SELECT id, email FROM people;
    INSERT INTO agent_users (agent_id, user_id, granted_by, expires_at)
      SELECT ${id}, id, id, CASE WHEN n > 4760 THEN now() - interval '1 day' END FROM people;
    INSERT INTO agent_access_requests (agent_id, email)
      SELECT ${id}, 'asker' || n || '@example.com' FROM generate_series(1, 200) AS n;
    UPDATE agent_access_grants SET use_count = 840, last_used_at = now() WHERE id = ${model.id};
    INSERT INTO agent_access_grants (agent_id, token_digest, token_sealed, label, granted_by, use_count, last_used_at)
      SELECT agent_id, sha256(token_digest || n::text::bytea), token_sealed,
        coalesce((ARRAY['Course newsletter','Teaching assistants','Open day'])[n], 'Seminar group ' || n),
        granted_by, 1100 / (n + 1), now()
      FROM agent_access_grants, generate_series(1, 299) AS n WHERE id = ${model.id};
    CREATE TEMP TABLE days AS SELECT utc_today() - ago AS day,
      (3100 - ago * 60 + ago * ago * 37 % 500) / CASE WHEN ago % 7 IN (1, 2) THEN 2 ELSE 1 END AS spent,
      40 + ago * ago * 53 % 130 + CASE WHEN ago IN (7, 21) THEN 190 ELSE 0 END AS admitted
      FROM generate_series(0, 29) AS ago;
    INSERT INTO daily_totals (agent_id, day, spent, visitors, ran_out)
      SELECT ${id}, day, spent, 300, false FROM days;
    INSERT INTO daily_admissions (agent_id, day, backend_pid, admitted) SELECT ${id}, day, 0, admitted FROM days;
    INSERT INTO daily_visitors (agent_id, day, visitor_key, visitor_id, spent)
      SELECT ${id}, day, id, md5(email), 1 + spent / (15 * (n + 4)) FROM days, people WHERE n <= 300;
    ANALYZE`);
  return genie;
}
