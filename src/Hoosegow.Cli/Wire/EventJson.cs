using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Wire;

/// <summary>Events as JSON lines, the same from the command line and from a node.</summary>
internal static class EventJson
{
    /// <summary>A line names no call and no container, so an event that is read from one has this for both.</summary>
    private const string NoId = "";

    /// <summary>Empty for an event that has no line: the start of a first attempt says nothing new.</summary>
    public static ReadOnlyMemory<byte> Line(CallEvent happened) =>
        happened is CallStarted { Attempt: 1 }
            ? ReadOnlyMemory<byte>.Empty
            : JsonLine.Of(json => Write(json, happened));

    public static void Write(Utf8JsonWriter json, CallEvent happened)
    {
        switch (happened)
        {
            case OutputEvent output:
                json.WriteString("event", output is Stdout ? "stdout" : "stderr");
                json.WriteBase64String("data", output.Data.Span);
                break;
            case Yielded yielded:
                json.WriteString("event", "yield");
                json.WriteList("values", yielded.Values, value => PackedJson.Write(json, value.Bytes));
                break;
            case CallStarted started:
                json.WriteString("event", "started");
                json.WriteNumber("attempt", started.Attempt);
                break;
            case OutputTruncated:
                json.WriteString("event", "truncated");
                break;
            case AttemptFailed failed:
                json.WriteString("event", "attempt_failed");
                WriteResult(json, failed.Result);
                break;
            case CallResult result:
                json.WriteString("event", "result");
                WriteResult(json, result);
                break;
        }
    }

    public static void WriteResult(Utf8JsonWriter json, CallResult result)
    {
        json.WriteString("status", Spelling<CallStatus>.Of(result.Status));
        if (result.Value is { } value)
        {
            json.WritePropertyName("value");
            PackedJson.Write(json, value.Bytes);
        }
        else
        {
            json.WriteString("message", result.Message);
            json.WriteBoolean("may_have_run", result.MayHaveRun);
        }

        if (result.Error is { } error)
        {
            json.WriteStartObject("error");
            json.WriteString("class", error.Class);
            json.WriteString("message", error.Message);
            json.WriteList("backtrace", error.Backtrace, json.WriteStringValue);
            json.WriteEndObject();
        }

        json.WriteIfGiven("exit_code", result.ExitCode);
        json.WriteFiles(result.Files);
        json.WriteSet("executable_files", result.ExecutableFiles);
        json.WriteMap("refused_files", result.RefusedFiles, json.WriteStringValue);
        json.WriteIfTrue("state_lost", result.StateLost);
        json.WriteMilliseconds("retry_after_ms", result.RetryAfter);
        if (result.Usage is { } usage)
        {
            json.WriteStartObject("usage");
            json.WriteMilliseconds("cpu_ms", usage.CpuTime);
            json.WriteIfGiven("peak_bytes", usage.PeakMemory?.Bytes);
            json.WriteEndObject();
        }

        json.WriteMilliseconds("queue_ms", result.QueueTime);
        json.WriteMilliseconds("run_ms", result.RunTime);
    }

    /// <summary>As much of a line as a person is shown. Null for a kind that is not known here.</summary>
    public static CallEvent? Read(JsonElement line) =>
        line.Text("event") switch
        {
            "stdout" => new Stdout(NoId, line.GetProperty("data").GetBytesFromBase64()),
            "stderr" => new Stderr(NoId, line.GetProperty("data").GetBytesFromBase64()),
            "yield" => new Yielded(NoId, [.. ReadValues(line)]),
            "started" => new CallStarted(NoId, NoId, line.GetProperty("attempt").GetInt32()),
            "truncated" => new OutputTruncated(NoId),
            "attempt_failed" => new AttemptFailed(ReadResult(line)),
            "result" => ReadResult(line),
            _ => null,
        };

    private static IEnumerable<PackedValue> ReadValues(JsonElement line) =>
        line.GetProperty("values").EnumerateArray().Select(value => PackedValue.From(value));

    private static CallResult ReadResult(JsonElement line)
    {
        var status = Spelling<CallStatus>.Parse(line.Text("status")) ?? CallStatus.Unavailable;
        return new CallResult(NoId, status)
        {
            Value = line.TryGetProperty("value", out var value) ? PackedValue.From(value) : null,
            Message = line.Text("message") ?? "",
            Error = ReadOptional<InmateError>(line, "error"),
            Files = ReadOptional<Dictionary<string, ReadOnlyMemory<byte>>>(line, "files") ?? [],
            ExecutableFiles = ReadOptional<HashSet<string>>(line, "executable_files") ?? [],
            RefusedFiles = ReadOptional<Dictionary<string, string>>(line, "refused_files") ?? [],
        };
    }

    private static T? ReadOptional<T>(JsonElement line, string name)
        where T : class =>
        line.TryGetProperty(name, out var value) ? value.Deserialize<T>(JsonSerializerOptions.Web) : null;
}
