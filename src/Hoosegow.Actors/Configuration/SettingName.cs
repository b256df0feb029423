using System.Text.Json;

namespace Hoosegow.Actors.Configuration;

/// <summary>How the keys of settings, and the words that are their values, are compared and shown.</summary>
internal static class SettingName
{
    /// <summary>Names match whatever their case, dashes and underscores.</summary>
    public static bool Matches(string one, string other) => Fold(one) == Fold(other);

    /// <summary>The one form that all spellings of a name share.</summary>
    public static string Fold(string name) =>
        name.Replace("-", "", StringComparison.Ordinal)
            .Replace("_", "", StringComparison.Ordinal)
            .Trim()
            .ToLowerInvariant();

    /// <summary>A member's name as the manual spells it: <c>max-queued-calls</c>.</summary>
    public static string Of(string member) => JsonNamingPolicy.KebabCaseLower.ConvertName(member);

    public static string List(IEnumerable<string> members) => string.Join(", ", members.Select(Of));
}
