using System.Globalization;
using System.Text.Json.Nodes;
using Akka.Configuration;
using Akka.Configuration.Hocon;
using Microsoft.Extensions.Configuration;

namespace Hoosegow.Actors.Configuration;

/// <summary>Brings every source of settings into one shape, so that one binder serves them all.</summary>
internal static class SettingsTree
{
    public static JsonNode From(Config? section)
    {
        if (section is null || section.IsEmpty)
        {
            return new JsonObject();
        }

        return FromHocon(section.Root) ?? new JsonObject();
    }

    public static JsonNode From(IConfiguration section) => FromConfiguration(section) ?? new JsonObject();

    private static JsonNode? FromHocon(HoconValue? value)
    {
        if (value is null)
        {
            return null;
        }

        if (value.IsObject())
        {
            var items = value.GetObject().Items;
            return new JsonObject(items.Select(item => KeyValuePair.Create(item.Key, FromHocon(item.Value))));
        }

        if (value.IsString())
        {
            return value.GetString();
        }

        return value.Values.Count == 0 ? null : new JsonArray([.. value.GetArray().Select(FromHocon)]);
    }

    private static JsonNode? FromConfiguration(IConfiguration section)
    {
        var children = section.GetChildren().ToList();
        if (children.Count == 0)
        {
            return (section as IConfigurationSection)?.Value;
        }

        if (children.TrueForAll(IsListItem) && !HoldsNames(section))
        {
            return new JsonArray([.. children.Select(FromConfiguration)]);
        }

        return new JsonObject(children.Select(child => KeyValuePair.Create(child.Key, FromConfiguration(child))));
    }

    /// <summary>A tenant's name may be a number.</summary>
    private static bool HoldsNames(IConfiguration section) =>
        section is IConfigurationSection { Key: var key } && SettingName.Matches(key, nameof(TenantOptions.Named));

    /// <summary>IConfiguration has no lists, only sections whose keys are numbers.</summary>
    private static bool IsListItem(IConfigurationSection child) =>
        int.TryParse(child.Key, NumberStyles.None, CultureInfo.InvariantCulture, out _);
}
