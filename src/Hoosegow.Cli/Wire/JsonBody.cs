using System.Text.Json;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Wire;

/// <summary>
/// The object in a request's body, read key by key. A key that is null counts as absent. Whatever is wrong with it
/// becomes a <see cref="UsageException"/> that names the key.
/// </summary>
internal sealed class JsonBody
{
    private readonly Dictionary<string, JsonElement> _unread;
    private readonly List<string> _known = [];

    private JsonBody(Dictionary<string, JsonElement> fields) => _unread = fields;

    public static T ReadEmpty<T>(Func<JsonBody, T> read) => read(new JsonBody([]));

    /// <summary>A key that <paramref name="read"/> does not ask for is an error: it may be a mistyped limit.</summary>
    public static async Task<T> ReadAsync<T>(Stream stream, Func<JsonBody, T> read, CancellationToken cancellation)
    {
        try
        {
            using var document = await JsonDocument.ParseAsync(stream, PackedJson.DocumentOptions, cancellation);
            var given = document.RootElement.EnumerateObject().Where(IsGiven);
            var body = new JsonBody(MapOf(given, value => value));
            var result = read(body);
            body.RefuseUnread();
            return result;
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw new UsageException($"Cannot read the body: {e.Message}");
        }
    }

    public static Dictionary<string, T> MapOf<T>(JsonElement map, Func<JsonElement, T> read) =>
        MapOf(map.EnumerateObject(), read);

    public static string TextOf(JsonElement text) => text.GetString() ?? throw new FormatException("It holds a null.");

    public static ReadOnlyMemory<byte> BytesOf(JsonElement base64) => base64.GetBytesFromBase64();

    /// <summary>The type's default if the key is absent.</summary>
    public T? Take<T>(string key, Func<JsonElement, T> read) => Apply(default(T), key, (_, value) => read(value));

    /// <summary>The target as it is if the key is absent.</summary>
    public T Apply<T>(T target, string key, Func<T, JsonElement, T> change)
    {
        _known.Add(key);
        try
        {
            return _unread.Remove(key, out var value) ? change(target, value) : target;
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw new UsageException($"Cannot read '{key}': {e.Message}");
        }
    }

    private static Dictionary<string, T> MapOf<T>(IEnumerable<JsonProperty> entries, Func<JsonElement, T> read)
    {
        var map = new Dictionary<string, T>();
        foreach (var entry in entries)
        {
            if (!map.TryAdd(entry.Name, read(entry.Value)))
            {
                throw new FormatException($"It names '{entry.Name}' twice.");
            }
        }

        return map;
    }

    private static bool IsGiven(JsonProperty field) => field.Value.ValueKind != JsonValueKind.Null;

    private static bool IsBadInput(Exception error) =>
        error is JsonException or InvalidOperationException or FormatException or ArgumentException;

    private void RefuseUnread()
    {
        if (_unread.Count > 0)
        {
            throw new UsageException($"Unknown key '{_unread.Keys.First()}'. Known: {string.Join(", ", _known)}.");
        }
    }
}
