using System.Collections;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Hoosegow.Actors.Configuration;

/// <summary>
/// Copies a settings tree onto an options object. Nothing is skipped in silence: an unknown key or an unreadable value
/// becomes a problem. Each <c>path</c> here is the dotted key that such a problem starts with.
/// </summary>
internal sealed class OptionsBinder(Problems problems, string? baseFolder = null)
{
    public void Bind(object target, JsonNode? settings, string path = "")
    {
        var options = target.GetType().GetProperties();
        var alreadySet = new HashSet<PropertyInfo>();
        foreach (var (key, value) in ExpectSection(settings, path))
        {
            var keyPath = path.Length == 0 ? key : $"{path}.{key}";
            var option = Array.Find(options, candidate => SettingName.Matches(candidate.Name, key));
            if (option is null)
            {
                var known = SettingName.List(options.Select(candidate => candidate.Name));
                problems.Add(keyPath, $"unknown key. Known here: {known}.");
            }
            else if (option.SetMethod is not { IsPublic: true })
            {
                Fill(option.GetValue(target)!, value, keyPath);
            }
            else if (alreadySet.Add(option))
            {
                Set(target, option, value, keyPath);
            }
            else
            {
                problems.Add(keyPath, "is given twice, in two spellings.");
            }
        }
    }

    private void Set(object target, PropertyInfo option, JsonNode? node, string path)
    {
        try
        {
            var value = SettingValue.Read(node, option);
            if (baseFolder is not null && value is string file && option.IsDefined(typeof(PathOptionAttribute)))
            {
                value = Path.GetFullPath(file, baseFolder);
            }

            option.SetValue(target, value);
        }
        catch (Exception e) when (IsBadValue(e))
        {
            problems.Add(path, e.Message);
        }
    }

    /// <summary>An option without a setter holds others: it is free-form JSON, a map, a list or a section.</summary>
    private void Fill(object holder, JsonNode? node, string path)
    {
        switch (holder)
        {
            case JsonObject json:
                Merge(json, ExpectSection(node, path));
                break;
            case IDictionary<string, string> map:
                FillMap(map, node, path);
                break;
            case IDictionary<string, TenantCaps> sections:
                FillSections(sections, node, path);
                break;
            case IList list:
                ReplaceList(list, node, path);
                break;
            default:
                Bind(holder, node, path);
                break;
        }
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

    private void FillMap(IDictionary<string, string> map, JsonNode? node, string path)
    {
        foreach (var (key, value) in ExpectSection(node, path))
        {
            var single = Expect<JsonValue>(value, $"{path}.{key}", "a single value");
            map[key] = single?.ToString() ?? "";
        }
    }

    private void FillSections<T>(IDictionary<string, T> sections, JsonNode? node, string path)
        where T : class, new()
    {
        foreach (var (name, settings) in ExpectSection(node, path))
        {
            sections.TryAdd(name, new T());
            Bind(sections[name], settings, $"{path}.{name}");
        }
    }

    /// <summary>A later source replaces a list, as it does any other value.</summary>
    private void ReplaceList(IList list, JsonNode? node, string path)
    {
        list.Clear();
        var itemType = list.GetType().GenericTypeArguments[0];
        if (itemType == typeof(string) || itemType.IsEnum)
        {
            AddValues(list, itemType, node, path);
        }
        else
        {
            AddSections(list, itemType, node, path);
        }
    }

    private void AddValues(IList list, Type itemType, JsonNode? node, string path)
    {
        // A flag or an environment variable can only give a list as one text with commas.
        var items = node is JsonValue text ? SplitAtCommas(text) : ExpectList(node, path);
        foreach (var item in items)
        {
            try
            {
                list.Add(SettingValue.Read(item, itemType));
            }
            catch (Exception e) when (IsBadValue(e))
            {
                problems.Add(path, e.Message);
            }
        }
    }

    private static JsonArray SplitAtCommas(JsonValue text)
    {
        var parts = text.ToString().Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return new JsonArray([.. parts.Select(part => JsonValue.Create(part))]);
    }

    private void AddSections(IList list, Type itemType, JsonNode? node, string path)
    {
        foreach (var (index, settings) in ExpectList(node, path).Index())
        {
            var item = Activator.CreateInstance(itemType)!;
            Bind(item, settings, $"{path}[{index}]");
            list.Add(item);
        }
    }

    private JsonObject ExpectSection(JsonNode? node, string path) => Expect<JsonObject>(node, path, "a section") ?? [];

    private JsonArray ExpectList(JsonNode? node, string path) => Expect<JsonArray>(node, path, "a list") ?? [];

    /// <summary>Null if the node has another shape, which is a problem unless it is empty.</summary>
    private T? Expect<T>(JsonNode? node, string path, string shape)
        where T : JsonNode
    {
        if (node is T expected)
        {
            return expected;
        }

        // IConfiguration cannot tell an empty section or list from an empty value.
        var isEmpty = node?.ToJsonString() is null or "\"\"" or "{}" or "[]";
        if (!isEmpty)
        {
            problems.Add(path, $"must be {shape}.");
        }

        return null;
    }

    private static bool IsBadValue(Exception error) => error is FormatException or ArgumentException;
}
