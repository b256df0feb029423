namespace Hoosegow.Actors;

/// <summary>The settings are wrong. Nothing was started.</summary>
public sealed class HoosegowConfigurationException : Exception
{
    internal HoosegowConfigurationException(params IReadOnlyList<string> problems)
        : base(
            $"The configuration has {(problems.Count == 1 ? "a problem" : $"{problems.Count} problems")}:{string.Concat(problems.Select(problem => $"{Environment.NewLine}  - {problem}"))}"
        ) => Problems = problems;

    /// <summary>Every problem, each starting with the key that it is about.</summary>
    public IReadOnlyList<string> Problems { get; }
}
