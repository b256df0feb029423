namespace Hoosegow.Actors;

/// <summary>The settings are wrong. Nothing was started.</summary>
public sealed class HoosegowConfigurationException : Exception
{
    internal HoosegowConfigurationException(params IReadOnlyList<string> problems)
        : base(Describe(problems)) => Problems = problems;

    /// <summary>Every problem, each starting with the key that it is about.</summary>
    public IReadOnlyList<string> Problems { get; }

    private static string Describe(IReadOnlyList<string> problems)
    {
        var howMany = problems.Count == 1 ? "a problem" : $"{problems.Count} problems";
        var lines = problems.Select(problem => $"{Environment.NewLine}  - {problem}");
        return $"The configuration has {howMany}:{string.Concat(lines)}";
    }
}
