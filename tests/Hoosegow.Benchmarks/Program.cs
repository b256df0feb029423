using Hoosegow.Benchmarks;

// A number after the cases says how many calls the soak over HTTP makes.
var hasCount = int.TryParse(args.LastOrDefault(), out var count);
args = hasCount ? args[..^1] : args;

var report = new Report();
Dictionary<string, Func<Report, Task>> cases = args.FirstOrDefault() switch
{
    "bench" => new()
    {
        ["container"] = IsolationCases.ContainerAsync,
        ["process"] = IsolationCases.ProcessAsync,
        ["shared"] = IsolationCases.SharedAsync,
        ["cli"] = CommandLineCases.CallAsync,
        ["commands"] = CommandCases.RunAsync,
        ["host-functions"] = HostFunctionCases.RoundTripAsync,
        ["interpreter"] = InterpreterCases.RunAsync,
        ["tenants"] = TenantCases.RunAsync,
        ["streaming"] = VolumeCases.StreamingAsync,
        ["scaling"] = VolumeCases.ScalingAsync,
        ["http"] = NodeCases.HttpAsync,
        ["cluster"] = NodeCases.ClusterAsync,
        ["jobs"] = NodeCases.JobStartUpAsync,
        ["watchers"] = WatcherCases.RunAsync,
    },
    "soak" => new()
    {
        ["shared"] = r => CallSoak.RunAsync(r, Isolation.Shared, 100_000, hostileEvery: 400),
        ["process"] = r => CallSoak.RunAsync(r, Isolation.Process, 10_000, hostileEvery: 100),
        ["container"] = r => CallSoak.RunAsync(r, Isolation.Container, 1000, hostileEvery: 5),
        ["commands"] = r => CallSoak.CommandsAsync(r, 20_000, hostileEvery: 100),
        ["http"] = r => HttpSoak.RunAsync(r, hasCount ? count : 1_000_000),
        ["restarts"] = RestartSoak.RunAsync,
        ["jobs"] = JobSoak.KillsAsync,
        ["handovers"] = HandOverSoak.RunAsync,
        ["silence"] = JobSoak.SilenceAsync,
    },
    _ => [],
};
if (cases.Count == 0 || args.Skip(1).Except(cases.Keys).Any())
{
    Console.Error.WriteLine(
        $"usage: scripts/bench [CASE...] or scripts/soak [CASE...] [COUNT]. Cases here: {string.Join(", ", cases.Keys)}"
    );
    return 2;
}

foreach (var name in args.Length > 1 ? args[1..] : [.. cases.Keys])
{
    Console.WriteLine($"\n== {name}");
    await cases[name](report);
}

report.WriteChart(Path.Combine(Directory.CreateDirectory(Repository.At("artifacts")).FullName, "latency.svg"));
Console.WriteLine(report.Missed == 0 ? "\nEvery target holds." : $"\nTargets missed: {report.Missed}.");
return report.Missed == 0 ? 0 : 1;
