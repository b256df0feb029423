using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Configuration;

/// <summary>Reads one setting's text as the type of its option. A <see cref="FormatException"/> says why not.</summary>
internal static class SettingValue
{
    /// <summary>An empty value unsets an optional text.</summary>
    public static object? Read(JsonNode? node, PropertyInfo option)
    {
        var isEmpty = string.IsNullOrEmpty(node?.ToString());
        return isEmpty && IsOptionalText(option) ? null : Read(node, option.PropertyType);
    }

    public static object? Read(JsonNode? node, Type type)
    {
        if (node is JsonObject or JsonArray)
        {
            throw new FormatException("needs a single value, not a section or a list.");
        }

        var written = node?.ToString() ?? "";
        var text = type == typeof(string) ? written : written.Trim();
        if (text.Length == 0)
        {
            throw new FormatException("needs a value.");
        }

        // Only the word lifts a limit. An empty value is more likely a variable that was not set.
        if (Nullable.GetUnderlyingType(type) is { } limitType)
        {
            return SettingName.Matches(text, "unlimited") ? null : Parse(text, limitType);
        }

        return Parse(text, type);
    }

    private static bool IsOptionalText(PropertyInfo option) =>
        option.PropertyType == typeof(string)
        && new NullabilityInfoContext().Create(option).WriteState == NullabilityState.Nullable;

    private static object Parse(string text, Type type) =>
        type switch
        {
            _ when type == typeof(string) => text,
            _ when type == typeof(ByteSize) => ByteSize.Parse(text),
            _ when type == typeof(TimeSpan) => Durations.Parse(text),
            _ when type == typeof(bool) => ParseSwitch(text),
            _ when type == typeof(int) => ParseWholeNumber(text),
            _ when type == typeof(double) => ParseNumber(text),
            _ => ParseChoice(text, type),
        };

    private static bool ParseSwitch(string text) =>
        SettingName.Fold(text) switch
        {
            "true" or "on" or "yes" => true,
            "false" or "off" or "no" => false,
            _ => throw IsNot(text, "true or false"),
        };

    private static int ParseWholeNumber(string text)
    {
        var isWhole = int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number);
        return isWhole ? number : throw IsNot(text, "a whole number");
    }

    private static double ParseNumber(string text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : throw IsNot(text, "a number such as 1.5");
    }

    private static object ParseChoice(string text, Type enumType)
    {
        var choices = Enum.GetNames(enumType);
        var chosen = Array.Find(choices, choice => SettingName.Matches(choice, text));
        if (chosen is null)
        {
            throw IsNot(text, $"one of {SettingName.List(choices)}");
        }

        return Enum.Parse(enumType, chosen);
    }

    private static FormatException IsNot(string text, string expected) => new($"'{text}' is not {expected}.");
}
