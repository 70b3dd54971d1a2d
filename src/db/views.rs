//! Declares the database's SQL views to Diesel, with only the columns that our Diesel queries use.
//! Migration 000012 defines and explains the views. A migration can't change the type of a table's
//! column while a view uses that column.

use diesel::{allow_tables_to_appear_in_same_query, table};

use super::schema::genie_access::{agents, deliveries, mail_pause, profiles, webhooks};

table! {
    genie_access.admissions_in_force {
        id -> Int8,
        agent_id -> Uuid,
        grant_id -> Int8,
        created_at -> Timestamptz,
        user_id -> Nullable<Uuid>,
        email -> Nullable<Text>,
        profile_id -> Nullable<Uuid>,
        address -> Nullable<Text>,
        visitor_address -> Nullable<Text>,
        counts_for_address -> Bool,
    }
}

table! {
    genie_access.invitations {
        id -> Int8,
        agent_id -> Uuid,
        email -> Text,
        expires_at -> Nullable<Timestamptz>,
        warned -> Bool,
    }
}

table! {
    genie_access.deliveries_in_force {
        id -> Int8,
        agent_id -> Nullable<Uuid>,
        webhook_id -> Nullable<Uuid>,
        channel -> Text,
        kind -> Text,
        recipient -> Text,
        state -> Text,
        attempts -> Int4,
        last_error -> Nullable<Text>,
        next_attempt_at -> Nullable<Timestamptz>,
        created_at -> Timestamptz,
        finished_at -> Nullable<Timestamptz>,
        written_to_file -> Bool,
        subscriber -> Nullable<Text>,
    }
}

table! {
    genie_access.pending_deliveries {
        id -> Int8,
        agent_id -> Nullable<Uuid>,
        webhook_id -> Nullable<Uuid>,
        turn -> Int4,
        next_attempt_at -> Timestamptz,
        leased_until -> Timestamptz,
        created_at -> Timestamptz,
    }
}

allow_tables_to_appear_in_same_query!(admissions_in_force, agents);
allow_tables_to_appear_in_same_query!(admissions_in_force, profiles);
allow_tables_to_appear_in_same_query!(pending_deliveries, agents);
allow_tables_to_appear_in_same_query!(pending_deliveries, deliveries);
allow_tables_to_appear_in_same_query!(pending_deliveries, mail_pause);
allow_tables_to_appear_in_same_query!(pending_deliveries, webhooks);
