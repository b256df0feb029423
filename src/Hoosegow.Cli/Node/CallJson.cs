using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Node;

/// <summary>The body of a request for a call or a job.</summary>
internal static class CallJson
{
    private const string Keys = "method, args, id, timeout, memory, safe_to_repeat, files";

    public static ReadOnlyMemory<byte> Write(Call call) =>
        EventJson.Object(json =>
        {
            json.WriteString("id", call.Id);
            json.WriteString("method", call.Method);
            json.WriteList("args", call.Arguments, argument => PackedJson.Write(json, argument.Bytes));
            json.WriteString("timeout", call.Timeout?.ToString("c"));
            json.WriteString("memory", call.MemoryLimit?.ToString());
            json.WriteBoolean("safe_to_repeat", call.SafeToRepeat);
            json.WriteMap("files", call.Files, data => json.WriteBase64StringValue(data.Span));
        });

    /// <exception cref="UsageException">It is not a call. An unknown key is an error, since it may be a mistyped limit.</exception>
    public static async Task<Call> ReadAsync(Stream body, CancellationToken cancellation)
    {
        var at = "the body";
        try
        {
            using var document = await JsonDocument.ParseAsync(body, PackedJson.DocumentOptions, cancellation);
            var root = document.RootElement;
            var fields = root.EnumerateObject()
                .Where(field => field.Value.ValueKind != JsonValueKind.Null)
                .ToDictionary(field => field.Name, field => field.Value);
            at = "'args'";
            object?[] arguments = fields.Remove("args", out var list)
                ? [.. list.EnumerateArray().Select(argument => (object)argument)]
                : [];
            at = "'method' or 'args'";
            var call = new Call(
                fields.Remove("method", out var method)
                    ? method.GetString()!
                    : throw new UsageException("""The body needs a method: {"method":"reverse","args":["foobar"]}."""),
                arguments
            );
            foreach (var (name, value) in fields)
            {
                at = $"'{name}'";
                call = name switch
                {
                    "id" => call with { Id = value.GetString()! },
                    "timeout" => call with { Timeout = Durations.Parse(value.ToString()) },
                    "memory" => call with { MemoryLimit = ByteSize.Parse(value.ToString()) },
                    "safe_to_repeat" => call with { SafeToRepeat = value.GetBoolean() },
                    "files" => call with
                    {
                        Files = value
                            .EnumerateObject()
                            .ToDictionary(
                                file => file.Name,
                                file => (ReadOnlyMemory<byte>)file.Value.GetBytesFromBase64()
                            ),
                    },
                    _ => throw new UsageException($"Unknown key '{name}'. Known: {Keys}."),
                };
            }

            return call;
        }
        catch (Exception e)
            when (e is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new UsageException($"Cannot read {at}: {e.Message}");
        }
    }
}
