-- For wrk. Each request names one of the paths in the arguments, and the next of many callers.

local CALLERS = 20000
local requests, sent = {}, 0

function init(paths)
  for n = 1, CALLERS do
    local caller = string.format("10.0.%d.%d", math.floor(n / 256), n % 256)
    requests[n] = wrk.format("GET", paths[n % #paths + 1], { ["X-Forwarded-For"] = caller })
  end
end

function request()
  sent = sent + 1
  return requests[sent % CALLERS + 1]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"answers":%d,"refused":%d,"failed":%d,"duration_us":%d,"median_us":%d,"p99_us":%d}\n',
    summary.requests, errors.status, errors.connect + errors.read + errors.write + errors.timeout,
    summary.duration, latency:percentile(50), latency:percentile(99)))
end
