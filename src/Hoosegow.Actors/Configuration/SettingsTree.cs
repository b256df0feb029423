using System.Globalization;
using System.Text.Json.Nodes;
using Akka.Configuration;
using Akka.Configuration.Hocon;
using Microsoft.Extensions.Configuration;

namespace Hoosegow.Actors.Configuration;

/// <summary>Brings every source of settings into one shape, so that one binder serves them all.</summary>
internal static class SettingsTree
{
    public static JsonNode From(Config? section) =>
        section is null || section.IsEmpty ? new JsonObject() : From(section.Root) ?? new JsonObject();

    public static JsonNode From(IConfiguration section) => Convert(section) ?? new JsonObject();

    private static JsonNode? From(HoconValue? value) =>
        value is null ? null
        : value.IsObject()
            ? new JsonObject(value.GetObject().Items.Select(item => KeyValuePair.Create(item.Key, From(item.Value))))
        : value.IsString() ? value.GetString()
        : value.Values.Count == 0 ? null
        : new JsonArray([.. value.GetArray().Select(From)]);

    private static JsonNode? Convert(IConfiguration section)
    {
        var children = section.GetChildren().ToList();
        return children.Count == 0 ? (section as IConfigurationSection)?.Value
            : children.TrueForAll(child =>
                int.TryParse(child.Key, NumberStyles.None, CultureInfo.InvariantCulture, out _)
            )
                ? new JsonArray([.. children.Select(Convert)])
            : new JsonObject(children.Select(child => KeyValuePair.Create(child.Key, Convert(child))));
    }
}
