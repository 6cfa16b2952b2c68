-- Makes wrk compare every reply with the file that its argument names.
-- luacheck: globals setup init response done expected wrong

local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  expected, wrong = assert(io.open(args[1], "rb")):read("*a"), 0
end

function response(status, _, body)
  if status ~= 200 or body ~= expected then
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
  end
  local format = "requests=%d seconds=%f p99=%d wrong=%d\n"
  io.write(format:format(summary.requests, summary.duration / 1e6, latency:percentile(99), failed))
end
