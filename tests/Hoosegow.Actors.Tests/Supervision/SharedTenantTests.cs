namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
public sealed class SharedTenantTests
{
    [Fact]
    public async Task In_shared_isolation_a_tenant_finds_what_its_own_calls_left_and_nobody_elses()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python, o => o.Isolation = Isolation.Shared);
        List<int> counts = [];

        foreach (var tenant in new[] { "a", "a", "b", null, "a", "b" })
        {
            counts.Add((await box.CallAsync(new Call("next") { Tenant = tenant })).GetValue<int>());
        }

        Assert.Equal([0, 1, 0, 0, 2, 1], counts.Select(count => count - counts[0]));
    }
}
