using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Configuration;

/// <summary>A path. When it comes from a file, it is relative to that file's folder.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class PathOptionAttribute : Attribute;

/// <summary>
/// Copies a settings tree onto an options object. Keys match whatever their case, dashes and underscores. Nothing is
/// skipped in silence: an unknown key or an unreadable value becomes a problem.
/// </summary>
internal sealed class OptionsBinder(Problems problems, string? baseFolder = null)
{
    public static string Fold(string key) =>
        key.Replace("-", "", StringComparison.Ordinal)
            .Replace("_", "", StringComparison.Ordinal)
            .Trim()
            .ToLowerInvariant();

    public static string KeyOf(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    public void Bind(object target, JsonNode? settings, string path)
    {
        var properties = target.GetType().GetProperties();
        var seen = new HashSet<PropertyInfo>();
        foreach (var (key, value) in Expect<JsonObject>(settings, path, "a section") ?? [])
        {
            var at = path.Length == 0 ? key : $"{path}.{key}";
            if (Array.Find(properties, candidate => Fold(candidate.Name) == Fold(key)) is not { } property)
            {
                problems.Add(
                    at,
                    $"unknown key. Known here: {string.Join(", ", properties.Select(known => KeyOf(known.Name)))}."
                );
            }
            else if (property.SetMethod is not { IsPublic: true })
            {
                Fill(property.GetValue(target)!, value, at);
            }
            else if (!seen.Add(property))
            {
                problems.Add(at, "is given twice, in two spellings.");
            }
            else
            {
                Set(target, property, value, at);
            }
        }
    }

    private static object? Convert(JsonNode? node, Type declared, PropertyInfo? property)
    {
        var text = node is JsonObject or JsonArray
            ? throw new FormatException("needs a single value, not a section or a list.")
            : node?.ToString();
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        if (type == typeof(string))
        {
            return !string.IsNullOrEmpty(text) ? text
                : property is not null
                && new NullabilityInfoContext().Create(property).WriteState == NullabilityState.Nullable
                    ? null
                : throw new FormatException("needs a value.");
        }

        // Only the word lifts a limit. An empty value is more likely a variable that was not set.
        text = string.IsNullOrWhiteSpace(text) ? throw new FormatException("needs a value.") : text.Trim();
        return type != declared && Fold(text) == "unlimited" ? null
            : type == typeof(ByteSize) ? ByteSize.Parse(text)
            : type == typeof(TimeSpan) ? Durations.Parse(text)
            : type == typeof(bool)
                ? Fold(text) switch
                {
                    "true" or "on" or "yes" => true,
                    "false" or "off" or "no" => false,
                    _ => throw Not("true or false"),
                }
            : type == typeof(int)
                ? int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var whole) ? whole
                    : throw Not("a whole number")
            : type == typeof(double)
                ? double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && double.IsFinite(number)
                        ? number
                    : throw Not("a number such as 1.5")
            : Enum.Parse(
                type,
                Array.Find(Enum.GetNames(type), name => Fold(name) == Fold(text))
                    ?? throw Not("one of " + string.Join(", ", Enum.GetNames(type).Select(KeyOf)))
            );

        FormatException Not(string what) => new($"'{text}' is not {what}.");
    }

    private static void Merge(JsonObject into, JsonObject from)
    {
        foreach (var (key, value) in from)
        {
            if (into[key] is JsonObject existing && value is JsonObject more)
            {
                Merge(existing, more);
            }
            else
            {
                into[key] = value?.DeepClone();
            }
        }
    }

    private void Set(object target, PropertyInfo property, JsonNode? node, string at) => Attempt(at, () =>
        {
            var value = Convert(node, property.PropertyType, property);
            var isRelative =
                baseFolder is not null && value is string && property.IsDefined(typeof(PathOptionAttribute));
            property.SetValue(target, isRelative ? Path.GetFullPath((string)value!, baseFolder!) : value);
        });

    private void Attempt(string at, Action step)
    {
        try
        {
            step();
        }
        catch (Exception e) when (e is FormatException or ArgumentException)
        {
            problems.Add(at, e.Message);
        }
    }

    private void Fill(object existing, JsonNode? node, string at)
    {
        switch (existing)
        {
            case JsonObject raw:
                Merge(raw, Expect<JsonObject>(node, at, "a section") ?? []);
                break;
            case IDictionary<string, string> map:
                foreach (var (key, value) in Expect<JsonObject>(node, at, "a section") ?? [])
                {
                    map[key] = Expect<JsonValue>(value, $"{at}.{key}", "a single value")?.ToString() ?? "";
                }

                break;
            case IList list:
                // A later source replaces the list, as it does any other value.
                list.Clear();
                var type = existing.GetType().GenericTypeArguments[0];
                var isPlain = type == typeof(string) || type.IsEnum;

                // A flag or an environment variable can only give a list as one text with commas.
                var items =
                    isPlain && node is JsonValue
                        ? node.ToString()
                            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                            .Select(text => (JsonNode?)text)
                        : Expect<JsonArray>(node, at, "a list") ?? [];
                foreach (var item in items)
                {
                    Attempt(at, () => list.Add(isPlain ? Convert(item, type, null) : Activator.CreateInstance(type)));
                    if (!isPlain)
                    {
                        Bind(list[^1]!, item, $"{at}[{list.Count - 1}]");
                    }
                }

                break;
            default:
                Bind(existing, node, at);
                break;
        }
    }

    private T? Expect<T>(JsonNode? node, string at, string what)
        where T : JsonNode
    {
        // IConfiguration cannot tell an empty section or list from an empty value.
        if (node is not (T or null) && node.ToJsonString() is not ("\"\"" or "{}" or "[]"))
        {
            problems.Add(at, $"must be {what}.");
        }

        return node as T;
    }
}
