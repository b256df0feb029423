namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>
/// The rules' answer to one input. The effects are carried out in order: a write is complete before the next effect
/// begins, and all are before the next input. If a write fails, the effects after it are dropped, and the next input
/// is <see cref="JobInput.StoreFailed"/>.
/// </summary>
internal readonly record struct JobStep(JobState State, IReadOnlyList<JobEffect> Effects)
{
    public static JobStep To(JobState state) => new(state, []);

    public static JobStep End(params IReadOnlyList<JobEffect> effects) => new(new JobState.Ended(), effects);
}
