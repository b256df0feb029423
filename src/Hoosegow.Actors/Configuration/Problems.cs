using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Configuration;

/// <summary>Gathers what is wrong with settings, so that it can all be reported at once.</summary>
internal sealed class Problems
{
    private readonly List<string> _all = [];
    private bool _hasUnreadableSource;

    public void Add(string key, string problem) => _all.Add(SafeText.Line($"{key}: {problem}"));

    /// <summary>From here on no rule is reported: complaints about what the file failed to set would mislead.</summary>
    public void AddUnreadableSource(string path, string problem)
    {
        Add(path, problem);
        _hasUnreadableSource = true;
    }

    public void Require(bool holds, string key, string problem)
    {
        if (!holds && !_hasUnreadableSource)
        {
            Add(key, problem);
        }
    }

    public void Range<T>(string key, T value, T least, T most)
        where T : IComparable<T>, IFormattable
    {
        var isWithin = value.CompareTo(least) >= 0 && value.CompareTo(most) <= 0;
        Require(isWithin, key, FormattableString.Invariant($"{value} is not between {least} and {most}."));
    }

    /// <summary>Null, a limit that is lifted, passes.</summary>
    public void Size(string key, ByteSize? value, ByteSize least, ByteSize most)
    {
        if (value is { } size)
        {
            var isWithin = size.Bytes >= least.Bytes && size.Bytes <= most.Bytes;
            Require(isWithin, key, $"{size} is not between {least} and {most}. {ByteSize.Examples}");
        }
    }

    /// <summary>Null, a limit that is lifted, passes.</summary>
    public void Duration(string key, TimeSpan? value, bool mayBeZero = false)
    {
        if (value is { } duration)
        {
            var isLongEnough = mayBeZero ? duration >= TimeSpan.Zero : duration > TimeSpan.Zero;
            var isWithin = isLongEnough && duration <= Durations.Longest;
            Require(isWithin, key, $"{duration} must be more than zero and at most {Durations.Longest.Days} days.");
        }
    }

    public void ThrowIfAny()
    {
        if (_all.Count > 0)
        {
            throw new HoosegowConfigurationException([.. _all.Distinct()]);
        }
    }
}
