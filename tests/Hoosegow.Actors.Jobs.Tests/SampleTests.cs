using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>The job that the manual shows, in both samples.</summary>
[Trait("Suite", "Full")]
public sealed class SampleTests
{
    [Theory]
    [InlineData("CSharpSample")]
    [InlineData("PythonSample")]
    public async Task The_slow_sum_goes_on_from_its_checkpoint(string inmate)
    {
        await using var sample = await TestSandbox.StartAsync(Enum.Parse<Inmate>(inmate));
        var call = new Call("slow_sum", 4) { KeepsCheckpoints = true };
        var whole = await sample.Sandbox.StreamAsync(call).ToListAsync();
        var afterStep2 = whole.OfType<Checkpointed>().ElementAt(1).Value;

        var resumed = await sample.Sandbox.StreamAsync(call with { Checkpoint = afterStep2 }).ToListAsync();

        Assert.Equal([3, 4], resumed.OfType<Yielded>().Select(yielded => yielded.GetValue<int>()));
        Assert.Equal(10, Assert.IsType<CallResult>(resumed[^1]).GetValue<int>());
    }
}
