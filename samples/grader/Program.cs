using System.Diagnostics;
using Akka.Actor;
using Hoosegow.Actors;
using SampleGrader;

// dotnet run --project samples/grader [IMAGE [SUBMISSION.c]]
// Any image with cc will do. Where no registry can be reached, assemble-image makes one.
var image = args.ElementAtOrDefault(0) ?? "gcc:14";
var source = args.Length > 1 ? await File.ReadAllBytesAsync(args[1]) : Collatz.Submission();

var system = ActorSystem.Create("grader", "akka { loglevel = error, stdout-loglevel = error }");
try
{
    var grader = new Grader(Sandbox.Start(system, o => (o.Image, o.Pool.Warm) = (image, 0)));
    var compiled = await grader.CompileAsync(source);
    if (compiled.Status != CallStatus.Returned)
    {
        Console.Error.WriteLine($"It did not compile. {compiled.Message}");
        return 1;
    }

    await GradeAsync(grader, FileBundle.From(compiled));
    return 0;
}
finally
{
    await system.Terminate();
}

static async Task GradeAsync(Grader grader, FileBundle program)
{
    Console.WriteLine($"{"Input", 10}  {"Verdict", -12} {"CPU ms", 7} {"Peak KiB", 9}");
    var clock = Stopwatch.StartNew();
    var accepted = 0;
    foreach (var test in Collatz.Cases)
    {
        var (_, verdict, result) = await grader.RunAsync(program, test);
        var milliseconds = result.Usage?.CpuTime.TotalMilliseconds;
        var kibibytes = result.Usage?.PeakMemory?.Bytes / 1024;
        Console.WriteLine($"{test.Input, 10}  {verdict, -12} {milliseconds, 7:0.0} {kibibytes, 9}  {result.Message}");
        accepted += verdict == Verdict.Accepted ? 1 : 0;
    }

    Console.WriteLine($"{accepted} of {Collatz.Cases.Count} accepted, in {clock.Elapsed.TotalSeconds:0.00} s.");
}
