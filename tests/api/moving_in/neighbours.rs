//! Tests that imports which are under way hold up nobody else.

use std::thread;

use super::*;
use crate::stalls::{CONNECTIONS, before_insert, let_calls_arrive};

#[test]
fn imports_that_hold_all_their_locks_hold_up_no_other_owner_and_no_check() {
    let app = App::start();
    let (other, ada) = (app.genie(), app.person("ada"));
    let genies: Vec<_> = (0..12).map(|_| app.genie()).collect();
    let (link, own_link) = (other.grant(json!({})), genies[0].grant(json!({})));
    // An import sleeps in its last write of rows, with every lock taken, until this table has a row.
    app.db.sql(
        "CREATE TABLE public.go ();
         CREATE FUNCTION public.wait_for_go() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
             WHILE NOT EXISTS (SELECT FROM public.go) LOOP PERFORM pg_sleep(0.02); END LOOP;
         END $$",
    );
    before_insert(&app, "imported_rows", "public.wait_for_go()");

    thread::scope(|scope| {
        let imports = scope.spawn(|| {
            race(genies.len(), |lane| {
                let mut rows = many_rows(20);
                rows["users"][0] = user_row(&ada.id, &ada.email);
                import(&app, &genies[lane], &rows).ok()
            })
        });
        let sleeping = format!("{CONNECTIONS} AND wait_event = 'PgSleep'");
        eventually("an import to hold its locks", || (app.db.count(&sleeping) > 0).then_some(()));
        let_calls_arrive();

        other.invite(&ada.email, None);
        other.resolve(&other.ask(&new_address()), "approved").ok();
        assert_eq!(other.check_pass(&app.person("newcomer").enter(&link.token))["allowed"], true);
        assert_eq!(other.call("spend", json!({"userId": ada.id})).ok()["allowed"], true);
        other.delete(&link);
        assert_eq!(genies[0].check_pass(&app.visitor().enter(&own_link.token))["allowed"], true);

        assert_eq!(app.db.count("imported_rows"), 0, "no import should have ended yet");
        app.db.sql("INSERT INTO public.go DEFAULT VALUES");
        assert_eq!(imports.join().unwrap(), vec![outcome([20; 3], &[]); genies.len()]);
    });
}
