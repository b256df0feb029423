using CsCheck;
using Hoosegow.Actors.Jobs.Rules;
using Xunit.Sdk;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>
/// A job's rules against a model of its store, its call and its hosts. A failure prints the shortest scenario found and
/// its seed. Set the variable CsCheck_Seed to play it again.
/// </summary>
public sealed class JobRulesProperties
{
    private const int LongScenario = 400;

    /// <summary>Ways to break the rules, each under the guarantee that must notice.</summary>
    private static readonly Dictionary<string, Func<JobOptions, NextStep>> Defects = new()
    {
        ["A checkpoint follows its output."] = options =>
            Altered(options, effects => effects.OrderBy(effect => effect is not JobEffect.SaveCheckpoint)),
        ["The row is written after the journal."] = options =>
            Altered(options, effects => effects.OrderBy(effect => effect is not JobEffect.Finish)),
        ["A job finishes once the faults end."] = options =>
            Altered(options, effects => effects.Where(effect => effect is not JobEffect.StopCall)),
        ["Every run is counted."] = options =>
            Altered(options, effects => effects.Where(effect => effect is not JobEffect.MarkSent)),
        ["Only what the options name is retried."] = _ => new JobRules(new JobOptions { MaxAttempts = 100 }).Next,
        ["An actor writes at its next offset."] = options => Forgetful(new JobRules(options)),
    };

    public static TheoryData<string> BrokenGuarantees => [.. Defects.Keys];

    [Fact]
    public void The_guarantees_hold_through_any_mix_of_faults() =>
        Scenario.UpTo(LongScenario).Sample(Play, iter: 5000, threads: 1, print: scenario => scenario.ToString());

    [Fact]
    public void The_guarantees_hold_with_each_fault_at_each_step() =>
        Scenario.UpTo(120).Sample(PlayWithEachFault, iter: 20, threads: 1, print: scenario => scenario.ToString());

    [Theory]
    [MemberData(nameof(BrokenGuarantees))]
    public void A_defect_in_the_rules_is_noticed(string guarantee)
    {
        var random = new PCG(stream: 1, seed: 1);
        var scenarios = Enumerable
            .Range(0, 2000)
            .Select(_ => Scenario.UpTo(LongScenario).Generate(random, null, out var _));

        Assert.Contains(scenarios, scenario => ComplaintAbout(scenario, Defects[guarantee]) == guarantee);
    }

    private static void Play(Scenario scenario) =>
        new Simulation(scenario.Options, new JobRules(scenario.Options).Next).Run(scenario.Moves);

    private static void PlayWithEachFault(Scenario scenario)
    {
        for (var step = 0; step <= scenario.Moves.Length; step++)
        {
            foreach (var fault in Scenario.Faults)
            {
                Play(scenario.With(fault, at: step));
            }
        }
    }

    private static string? ComplaintAbout(Scenario scenario, Func<JobOptions, NextStep> rulesOf)
    {
        try
        {
            new Simulation(scenario.Options, rulesOf(scenario.Options)).Run(scenario.Moves);
            return null;
        }
        catch (XunitException complaint)
        {
            return complaint.Message;
        }
    }

    private static NextStep Altered(JobOptions options, Func<IEnumerable<JobEffect>, IEnumerable<JobEffect>> alter) =>
        (state, input) =>
        {
            var step = new JobRules(options).Next(state, input);
            return step with { Effects = [.. alter(step.Effects)] };
        };

    /// <summary>Rules that take no notice of earlier turns.</summary>
    private static NextStep Forgetful(JobRules rules) =>
        (state, input) =>
            rules.Next(state, input is JobInput.Loaded loaded ? loaded with { History = default } : input);
}
