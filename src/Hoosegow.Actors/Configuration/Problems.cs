using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Configuration;

/// <summary>Gathers what is wrong with settings, so that it can all be reported at once.</summary>
internal sealed class Problems
{
    private readonly List<string> _all = [];

    /// <summary>A file could not be read at all, so complaints about what it failed to set would mislead.</summary>
    public bool HasUnreadableSource { get; set; }

    public void Add(string key, string problem) => _all.Add(SafeText.Line($"{key}: {problem}"));

    public void Require(bool holds, string key, string problem)
    {
        if (!holds && !HasUnreadableSource)
        {
            Add(key, problem);
        }
    }

    public void Range<T>(string key, T value, T least, T most)
        where T : IComparable<T>, IFormattable =>
        Require(
            value.CompareTo(least) >= 0 && value.CompareTo(most) <= 0,
            key,
            FormattableString.Invariant($"{value} is not between {least} and {most}.")
        );

    public void Size(string key, ByteSize? value, ByteSize least, ByteSize most) =>
        Require(
            !(value?.Bytes < least.Bytes || value?.Bytes > most.Bytes),
            key,
            $"{value} is not between {least} and {most}. {ByteSize.Examples}"
        );

    public void Duration(string key, TimeSpan? value, bool mayBeZero = false) =>
        Require(
            !(value < TimeSpan.Zero || (value == TimeSpan.Zero && !mayBeZero) || value > Durations.Longest),
            key,
            $"{value} must be more than zero and at most {Durations.Longest.Days} days."
        );

    public void ThrowIfAny()
    {
        if (_all.Count > 0)
        {
            throw new HoosegowConfigurationException([.. _all.Distinct()]);
        }
    }
}
