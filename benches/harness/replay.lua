-- For wrk: sends the calls in a file in turn, and counts a mark in the answers.
-- Each call in the file is a line with its expected marks and its length, then its bytes.

local calls, mark
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  calls, mark = assert(io.open(args[1], "rb")), args[2]
  marks_expected, marks_seen = 0, 0
end

function request()
  if not calls:read(0) then
    calls:seek("set")
  end
  local marks, length = calls:read("*l"):match("(%d+) (%d+)")
  marks_expected = marks_expected + marks
  return calls:read(tonumber(length))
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
