using System.CommandLine;
using Hoosegow.Cli.Commands;

namespace Hoosegow.Cli.Doctor;

internal sealed class DoctorCommand : Command
{
    private const string Help = """
        Proves on your engine, with your options, that calls work at each level and that the limits hold.

        Example:
          hoosegow doctor --config config/single-host.conf
        """;

    private static readonly Option<bool> Json = new("--json")
    {
        Description = "Print one JSON report for a bug ticket. It holds no password and no variable's value.",
    };

    public DoctorCommand()
        : base("doctor", Help)
    {
        Add(Flags.Config);
        Add(Flags.Set);
        Add(Json);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var examination = new Examination(options => Flags.Apply(parsed, options), cancellation);
        var findings = new List<Finding>();
        await foreach (var finding in examination.RunAsync())
        {
            findings.Add(finding);
            if (!parsed.GetValue(Json))
            {
                Console.WriteLine(finding);
            }
        }

        if (parsed.GetValue(Json))
        {
            Console.WriteLine(Ticket.Write(examination.Options, examination.Engine, findings));
        }

        return findings.Exists(finding => finding.Verdict == Verdict.Fail) ? ExitCode.Failure : ExitCode.Success;
    }
}
