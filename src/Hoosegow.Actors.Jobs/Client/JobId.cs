using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Jobs.Client;

/// <summary>Which ids a job can have. No other text reaches the database as an id.</summary>
internal static partial class JobId
{
    public const int MaxLength = 128;
    public const string Rule = "A job's id has 1 to 128 letters, digits and ._:- and starts with a letter or a digit.";

    public static bool IsValid(string id) => Pattern().IsMatch(id);

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._:-]{0,127}\z")]
    private static partial Regex Pattern();
}
