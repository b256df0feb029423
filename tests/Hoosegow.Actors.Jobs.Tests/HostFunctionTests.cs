namespace Hoosegow.Actors.Jobs.Tests;

[Trait("Suite", "Full")]
public sealed class HostFunctionTests
{
    [Fact]
    public async Task A_job_keeps_its_named_arguments_and_cannot_have_host_functions()
    {
        using var data = new TempFolder();
        var inmate = new StandIn().On("subtract", (int a, int b) => a - b);
        await using var host = await TestHost.StartAsync(akka =>
            akka.WithHoosegowJobs(jobs => jobs.Data = data.Path, inmate.Configure)
        );
        var jobs = JobClient.For(host.System);
        var call = new Call("subtract").WithNamedArgument("b", 1).WithNamedArgument("a", 3);

        var refusal = await Assert.ThrowsAsync<ArgumentException>(() =>
            jobs.SubmitAsync(call.WithHostFunction("f", () => 1))
        );
        Assert.Contains("A job cannot have host functions", refusal.Message);
        Assert.Null(await jobs.GetAsync(call.Id));

        await jobs.SubmitAsync(call);
        Assert.Equal(2, (await jobs.WaitAsync(call.Id).WaitAsync(Eventually.Patience)).GetValue<int>());
    }
}
