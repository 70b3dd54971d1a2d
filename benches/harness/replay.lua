-- For wrk: sends the calls in a file in turn, and counts a mark in the answers.
-- A line of the file is: expected marks, key, body, separated by tabs.

local calls, expected, mark, sent, threads = {}, {}, nil, 0, {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  mark, marks_expected, marks_seen = args[2], 0, 0
  for line in io.lines(args[1]) do
    local marks, key, body = line:match("^(%d+)\t(.-)\t(.*)$")
    local headers = { ["Content-Type"] = "application/json" }
    if key ~= "" then
      headers["Authorization"] = "Bearer " .. key
    end
    table.insert(calls, wrk.format("POST", nil, headers, body))
    table.insert(expected, tonumber(marks))
  end
end

function request()
  sent = sent % #calls + 1
  marks_expected = marks_expected + expected[sent]
  return calls[sent]
end

function response(_, _, body)
  local at = body:find(mark, 1, true)
  while at do
    marks_seen = marks_seen + 1
    at = body:find(mark, at + 1, true)
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"rate":%f,"p50":%d,"p99":%d,"errors":%d,"expected":%d,"seen":%d}\n',
    summary.requests / summary.duration * 1e6, latency:percentile(50), latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    threads[1]:get("marks_expected"), threads[1]:get("marks_seen")))
end
