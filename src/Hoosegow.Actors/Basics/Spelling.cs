using System.Text.Json;

namespace Hoosegow.Actors.Basics;

/// <summary>The names of enum values in JSON, in metrics and in storage: <c>timed_out</c>.</summary>
internal static class Spelling<T>
    where T : struct, Enum
{
    private static readonly Dictionary<T, string> Names = Enum.GetValues<T>()
        .ToDictionary(value => value, value => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()));

    public static IEnumerable<string> All => Names.Values;

    public static string Of(T value) => Names[value];

    public static T? Parse(string? name) =>
        Names.Where(pair => pair.Value == name).Select(pair => (T?)pair.Key).FirstOrDefault();
}
