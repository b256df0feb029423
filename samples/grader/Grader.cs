using System.Text;
using Hoosegow.Actors;

namespace SampleGrader;

/// <summary>Compiles C in a sandbox whose image has <c>cc</c>, and runs the program against test cases.</summary>
public sealed class Grader(Sandbox sandbox)
{
    public static readonly TimeSpan CpuTimeLimit = TimeSpan.FromMilliseconds(300);
    public static readonly ByteSize MemoryLimit = ByteSize.FromMebibytes(32);

    /// <summary>A compiler reads hostile text, so it is contained too. It has the sandbox's own limits.</summary>
    public Task<CallResult> CompileAsync(byte[] source) =>
        sandbox.CallAsync(
            new CommandCall("cc", "-O2", "-o", "out/solution", "in/solution.c")
            {
                Isolation = Isolation.Process,
                Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["solution.c"] = source },
            }
        );

    /// <param name="program">The compiler's output. Each case gets a fresh copy, which is not sent again.</param>
    /// <param name="test">What to run it on.</param>
    /// <exception cref="InvalidOperationException">The sandbox failed, which is no verdict on the program.</exception>
    public async Task<Grade> RunAsync(FileBundle program, TestCase test)
    {
        var result = await sandbox.CallAsync(
            new CommandCall("in/solution")
            {
                Isolation = Isolation.Process,
                Bundle = program,
                Input = Encoding.UTF8.GetBytes(test.Input + "\n"),

                // CPU time judges the program, however busy the host is. The clock only ends one that sleeps.
                CpuTimeLimit = CpuTimeLimit,
                Timeout = TimeSpan.FromSeconds(10),
                MemoryLimit = MemoryLimit,
                OutputLimit = ByteSize.FromMebibytes(1),
                SafeToRepeat = true,
            }
        );
        return new Grade(test, VerdictOn(result, test), result);
    }

    private static Verdict VerdictOn(CallResult result, TestCase test) =>
        result.Status switch
        {
            CallStatus.Returned => result.StdoutText.Trim() == test.Answer ? Verdict.Accepted : Verdict.WrongAnswer,
            CallStatus.TimedOut => Verdict.TimeLimit,
            CallStatus.OutOfMemory => Verdict.MemoryLimit,
            CallStatus.OutputLimit => Verdict.OutputLimit,
            CallStatus.Crashed => Verdict.RuntimeError,
            _ => throw new InvalidOperationException($"The case could not be judged. {result.Message}"),
        };
}
