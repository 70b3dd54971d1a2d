// The tables as Diesel sees them. `diesel print-schema` writes this file.

pub mod genie_access {
    diesel::table! {
        genie_access.address_handovers (hash) {
            hash -> Int8,
            handovers -> Int4,
        }
    }

    diesel::table! {
        genie_access.address_locks (hash) {
            hash -> Int8,
        }
    }

    diesel::table! {
        genie_access.addresses_to_respell (email) {
            email -> Text,
        }
    }

    diesel::table! {
        genie_access.admissions (id) {
            id -> Int8,
            grant_id -> Int8,
            agent_id -> Uuid,
            user_id -> Nullable<Uuid>,
            created_at -> Timestamptz,
            email -> Nullable<Text>,
            is_addressee -> Bool,
        }
    }

    diesel::table! {
        genie_access.agent_access_grants (id) {
            id -> Int8,
            agent_id -> Uuid,
            token_digest -> Bytea,
            token_sealed -> Bytea,
            label -> Text,
            max_uses -> Int4,
            use_count -> Int4,
            expires_at -> Nullable<Timestamptz>,
            last_used_at -> Nullable<Timestamptz>,
            granted_by -> Uuid,
            email -> Nullable<Text>,
            user_id -> Nullable<Uuid>,
            created_at -> Timestamptz,
            admissions_after -> Int8,
            require_email -> Bool,
            domains -> Array<Nullable<Text>>,
            warned -> Bool,
            allowance -> Nullable<Int8>,
            allowance_period -> Nullable<Text>,
            external_id -> Nullable<Text>,
        }
    }

    diesel::table! {
        genie_access.agent_access_requests (id) {
            id -> Uuid,
            seq -> Int8,
            agent_id -> Uuid,
            email -> Text,
            message -> Nullable<Text>,
            solution -> Nullable<Text>,
            resolved_at -> Nullable<Timestamptz>,
            created_at -> Timestamptz,
            kept_until -> Nullable<Timestamptz>,
        }
    }

    diesel::table! {
        genie_access.agent_users (agent_id, user_id) {
            agent_id -> Uuid,
            user_id -> Uuid,
            seq -> Int8,
            granted_by -> Uuid,
            expires_at -> Nullable<Timestamptz>,
            created_at -> Timestamptz,
            warned -> Bool,
            allowance -> Nullable<Int8>,
            allowance_period -> Nullable<Text>,
        }
    }

    diesel::table! {
        genie_access.agents (id) {
            id -> Uuid,
            seq -> Int8,
            owner_id -> Uuid,
            name -> Text,
            url_name -> Text,
            is_public -> Bool,
            url -> Nullable<Text>,
            created_at -> Timestamptz,
            visitor_daily_limit -> Int4,
            daily_limit -> Int4,
            warn_days -> Int4,
            description -> Nullable<Text>,
            room_for_requests -> Int4,
            unit -> Text,
            wide_visitor_daily_limit -> Int8,
            wide_daily_limit -> Int8,
            monthly_limit -> Int8,
            has_allowances -> Bool,
        }
    }

    diesel::table! {
        genie_access.api_keys (id) {
            id -> Uuid,
            seq -> Int8,
            user_id -> Uuid,
            secret_digest -> Bytea,
            prefix -> Text,
            name -> Nullable<Text>,
            scope -> Text,
            created_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.blocked_profiles (block_id, user_id) {
            block_id -> Int8,
            user_id -> Uuid,
        }
    }

    diesel::table! {
        genie_access.blocks (id) {
            id -> Int8,
            agent_id -> Uuid,
            mailbox -> Bytea,
            email -> Nullable<Text>,
            created_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.daily_admissions (agent_id, day, backend_pid) {
            agent_id -> Uuid,
            day -> Date,
            backend_pid -> Int4,
            admitted -> Int8,
        }
    }

    diesel::table! {
        genie_access.daily_totals (agent_id, day) {
            agent_id -> Uuid,
            day -> Date,
            spent -> Int8,
            visitors -> Int8,
            ran_out -> Bool,
            owner_told -> Bool,
            tokens -> Int8,
        }
    }

    diesel::table! {
        genie_access.daily_visitors (agent_id, day, visitor_key) {
            agent_id -> Uuid,
            day -> Date,
            visitor_key -> Text,
            visitor_id -> Text,
            spent -> Int8,
            tokens -> Int8,
        }
    }

    diesel::table! {
        genie_access.deliveries (id) {
            id -> Int8,
            message_id -> Uuid,
            agent_id -> Nullable<Uuid>,
            kind -> Text,
            recipient -> Nullable<Text>,
            about -> Nullable<Text>,
            content_sealed -> Nullable<Bytea>,
            turn -> Int4,
            webhook_id -> Nullable<Uuid>,
            event_id -> Nullable<Int8>,
            state -> Text,
            attempts -> Int4,
            next_attempt_at -> Timestamptz,
            leased_until -> Timestamptz,
            last_error -> Nullable<Text>,
            created_at -> Timestamptz,
            finished_at -> Nullable<Timestamptz>,
            written_to_file -> Bool,
            spared_at -> Nullable<Timestamptz>,
            subscriber -> Nullable<Text>,
        }
    }

    diesel::table! {
        genie_access.email_codes (email, grant_id) {
            email -> Text,
            grant_id -> Int8,
            digest -> Bytea,
            tries -> Int4,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.events (id) {
            id -> Int8,
            agent_id -> Uuid,
            #[sql_name = "type"]
            type_ -> Text,
            actor_id -> Nullable<Uuid>,
            data -> Jsonb,
            email -> Nullable<Text>,
            user_id -> Nullable<Uuid>,
            created_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.former_addresses (user_id, email) {
            user_id -> Uuid,
            email -> Text,
            left_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.former_genies (through_id) {
            through_id -> Int8,
            after_id -> Int8,
            agent_id -> Uuid,
            owner_id -> Uuid,
            is_deleted -> Bool,
            scrubbed_through -> Int8,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.guarded_apps (agent_id, upstream) {
            agent_id -> Uuid,
            upstream -> Text,
            url -> Nullable<Text>,
            grant_id -> Nullable<Int8>,
            started_at -> Nullable<Timestamptz>,
            messages_gap -> Nullable<Text>,
            tokens_gap -> Nullable<Text>,
        }
    }

    diesel::table! {
        genie_access.holds (agent_id, id) {
            agent_id -> Uuid,
            id -> Uuid,
            visitor_key -> Nullable<Text>,
            visitor_id -> Nullable<Text>,
            admission_id -> Nullable<Int8>,
            day -> Date,
            unit -> Nullable<Text>,
            amount -> Int8,
            settled -> Nullable<Int8>,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.idempotency_records (scope_digest) {
            scope_digest -> Bytea,
            params_digest -> Bytea,
            status -> Int4,
            answer_sealed -> Bytea,
            expires_at -> Timestamptz,
            answer_rest -> Nullable<Jsonb>,
        }
    }

    diesel::table! {
        genie_access.imported_rows (agent_id, digest) {
            agent_id -> Uuid,
            digest -> Bytea,
        }
    }

    diesel::table! {
        genie_access.last_visits (agent_id, visitor_key) {
            agent_id -> Uuid,
            visitor_key -> Text,
            seen_at -> Nullable<Timestamptz>,
            day -> Nullable<Date>,
            visitor_id -> Nullable<Text>,
            is_owners_id -> Bool,
        }
    }

    diesel::table! {
        genie_access.limits_reached (agent_id, visitor_key, name, period) {
            agent_id -> Uuid,
            visitor_key -> Text,
            name -> Text,
            period -> Text,
            ends_at -> Nullable<Timestamptz>,
            spent -> Int8,
            owes_mail -> Bool,
        }
    }

    diesel::table! {
        genie_access.mail_pause (id) {
            id -> Bool,
            cause -> Text,
            since -> Timestamptz,
            next_attempt_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.passes (digest) {
            digest -> Bytea,
            admission_id -> Nullable<Int8>,
            agent_id -> Nullable<Uuid>,
            user_id -> Nullable<Uuid>,
            owner_id -> Nullable<Uuid>,
            expires_at -> Nullable<Timestamptz>,
            issued_at -> Nullable<Timestamptz>,
        }
    }

    diesel::table! {
        genie_access.profiles (id) {
            id -> Uuid,
            email -> Nullable<Text>,
            full_name -> Nullable<Text>,
            avatar_url -> Nullable<Text>,
            role -> Text,
            created_at -> Timestamptz,
            erased_at -> Nullable<Timestamptz>,
            claims_issued_at -> Nullable<Int8>,
            external_id -> Nullable<Text>,
        }
    }

    diesel::table! {
        genie_access.quota_uses (id) {
            id -> Int8,
            quota -> Text,
            subject -> Uuid,
            amount -> Int4,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.sealing_keys (fingerprint) {
            fingerprint -> Bytea,
        }
    }

    diesel::table! {
        genie_access.sessions (digest) {
            digest -> Bytea,
            user_id -> Uuid,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.sign_in_codes (digest) {
            digest -> Bytea,
            user_id -> Uuid,
            email_digest -> Bytea,
            expires_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.sweeps (id) {
            id -> Int8,
            agent_id -> Uuid,
            webhook_id -> Nullable<Uuid>,
            grant_id -> Nullable<Int8>,
            after_id -> Nullable<Int8>,
            through_id -> Nullable<Int8>,
            owes_events -> Bool,
            actor_id -> Nullable<Uuid>,
            due_at -> Timestamptz,
        }
    }

    diesel::table! {
        genie_access.token_aliases (alias_digest) {
            alias_digest -> Bytea,
            token_digest -> Bytea,
        }
    }

    diesel::table! {
        genie_access.webhooks (id) {
            id -> Uuid,
            seq -> Int8,
            agent_id -> Nullable<Uuid>,
            url -> Text,
            types -> Nullable<Array<Nullable<Text>>>,
            secret_sealed -> Bytea,
            disabled -> Bool,
            paused_until -> Nullable<Timestamptz>,
            last_attempt_at -> Nullable<Timestamptz>,
            last_error -> Nullable<Text>,
            subscriber -> Nullable<Text>,
        }
    }

    diesel::allow_tables_to_appear_in_same_query!(
        address_handovers,
        address_locks,
        addresses_to_respell,
        admissions,
        agent_access_grants,
        agent_access_requests,
        agent_users,
        agents,
        api_keys,
        blocked_profiles,
        blocks,
        daily_admissions,
        daily_totals,
        daily_visitors,
        deliveries,
        email_codes,
        events,
        former_addresses,
        former_genies,
        guarded_apps,
        holds,
        idempotency_records,
        imported_rows,
        last_visits,
        limits_reached,
        mail_pause,
        passes,
        profiles,
        quota_uses,
        sealing_keys,
        sessions,
        sign_in_codes,
        sweeps,
        token_aliases,
        webhooks,
    );
}
