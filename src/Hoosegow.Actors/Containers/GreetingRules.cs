using System.Diagnostics.CodeAnalysis;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Containers;

/// <summary>What one container's runner must say before it gets a call, and what callers hear if it does not.</summary>
internal sealed class GreetingRules(InmateImage image, ContainerSpec spec, TimeSpan startTimeout)
{
    // How long shared isolation waits for an image without our label to show that it can be reused.
    private static readonly TimeSpan BenefitOfDoubt = TimeSpan.FromSeconds(2);

    /// <summary>Whether the container is of no use without "ready".</summary>
    public bool MustGreet => spec.Command is null && (IsVouchedFor || NeedsReuse);

    /// <summary>Whether the first process is our own warden, or one for which the image's label answers.</summary>
    public bool IsVouchedFor => image.PromisesReady || spec.IsBareWarden;

    public bool TakesOnlyCommands => spec.IsBareWarden;

    public bool WaitsForGreeting => MustGreet || spec.Isolation == Isolation.Shared;

    public TimeSpan Patience => MustGreet ? startTimeout : BenefitOfDoubt;

    /// <summary>In process isolation, "ready" also says that the runner has cleaned up.</summary>
    public bool GreetsAfterEachCall => spec.Isolation == Isolation.Process;

    public string TooSlow => $"The inmate did not say that it was ready within {Durations.Format(startTimeout)}.{Hint}";

    public string Unsupported => $"The inmate's runner cannot do this.{Hint}";

    public string SaidOther => $"The inmate wrote something other than \"ready\" to stdout when it started.{Hint}";

    private bool NeedsReuse => spec.IsLeased || spec.Isolation == Isolation.Process;

    private string Hint =>
        spec switch
        {
            { Isolation: Isolation.Process, IsBareWarden: true } =>
                " Isolation 'process' needs a user other than root.",
            { IsBareWarden: true } => "",
            { Isolation: Isolation.Process } => " Isolation 'process' needs the C# or Python runner "
                + "as the container's first process, and a user other than root.",
            { IsLeased: true } => " A lease needs the C# or Python runner.",
            _ => "",
        };

    public bool IsSatisfiedBy(ReadyMessage ready) => !NeedsReuse || AllowsReuse(ready);

    /// <summary>
    /// Whether the runner's word on limits and usage counts. Any other may only be passing on what a call wrote.
    /// </summary>
    public bool TakesTerms([NotNullWhen(true)] ReadyMessage? ready) =>
        IsVouchedFor && spec.Command is null && ready is not null && ready.Supports.Contains(Features.Limits);

    public bool AllowsReuse(ReadyMessage? ready)
    {
        var level = spec.Isolation == Isolation.Process ? "process" : "shared";
        return ready is not null && ready.Supports.Contains(level);
    }
}
