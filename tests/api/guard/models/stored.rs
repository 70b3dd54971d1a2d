//! Tests that a response which the provider stores can be continued only by the guest who made it.

use super::*;

const RESPONSES: &str = "/v1/responses";

#[test]
fn a_guest_continues_their_own_stored_response_and_nobody_elses() {
    for unit in ["messages", "tokens"] {
        let mut guarded =
            metered("openai", 100_000, &["--max-output-tokens", "100", "--allow", RESPONSES]);
        guarded.genie.call("save-genie", json!({"unit": unit})).ok();
        let usage = json!({"input_tokens": 20, "output_tokens": 4980});
        let stored = json!({"object": "response", "id": "resp_1", "output": [{"id": "rs_1"}], "usage": usage});
        guarded.call(RESPONSES, json!({"input": "Hello"})).answer(200, stored);
        let continuations = [
            json!({"previous_response_id": "resp_1"}),
            json!({"input": [{"type": "item_reference", "id": "rs_1"}]}),
            json!({"input": [{"id": "rs_1"}]}),
            json!({"input": [{"type": "reasoning", "id": "rs_1", "summary": []}]}),
        ];

        for body in &continuations {
            let call = guarded.call(RESPONSES, body);
            assert!(unit == "messages" || guarded.spent() > 10_000);
            call.answer(400, json!({}));
        }
        guarded.passes("GET /v1/responses/resp_1", &[&guarded.by_header()]);
        guarded.pass = guarded.app.visitor().enter(&guarded.grant.token);
        for body in continuations {
            guarded.refused(RESPONSES, body).fails("NOT_FOUND");
        }
        guarded
            .refused(RESPONSES, r#"{"input":[{"id":"rs_1","id":null}]}"#)
            .fails("VALIDATION_ERROR");
        let spaced = r#"{"input":[{"type":"reasoning","id":"rs_1","content":[ ]}]}"#;
        guarded.refused(RESPONSES, spaced).fails("NOT_FOUND");
        for line in ["GET /v1/responses/resp_1/input_items", "POST /v1/responses/compact"] {
            assert_eq!(guarded.refusal(line, &[&guarded.by_header()]), 404);
        }
    }
}
