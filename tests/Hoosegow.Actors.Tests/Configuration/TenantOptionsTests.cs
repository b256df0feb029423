using Akka.Configuration;
using Hoosegow.Actors.Launch;
using Microsoft.Extensions.Configuration;

namespace Hoosegow.Actors.Tests;

public sealed class TenantOptionsTests
{
    private const int None = TenantCaps.Unlimited;

    [Fact]
    public void A_named_tenant_has_its_own_caps_from_any_source_and_the_rest_as_for_all()
    {
        var tenants = Load(
            "max-running-calls = 2, max-leases = 1, named.Acme.max-leases = unlimited, named.42.max-leases = 7",
            new() { ["Tenants:Named:42:MaxQueuedCalls"] = "5" }
        );

        Assert.Equal((2, None, None), tenants.CapsOf("Acme"));
        Assert.Equal((2, 5, 7), tenants.CapsOf("42"));
        Assert.Equal((2, None, 1), tenants.CapsOf("acme"));
        Assert.Equal((None, None, None), tenants.CapsOf(tenant: null));
    }

    [Fact]
    public void Every_bad_cap_is_reported_by_its_key()
    {
        var error = Assert.Throws<HoosegowConfigurationException>(() =>
            Load("max-running-calls = 0, named.b = 3, named.a { max-leases = -1, leases = 1 }", [])
        );

        Assert.All(
            ["tenants.max-running-calls: 0", "named.a.max-leases: -1", "named.a.leases: unknown", "named.b: must be"],
            problem => Assert.Contains(problem, error.Message)
        );
    }

    private static TenantOptions Load(string hocon, Dictionary<string, string?> configuration) =>
        CheckedOptions
            .Create(options =>
            {
                options.Load(ConfigurationFactory.ParseString($"image = x\ntenants {{ {hocon} }}"));
                options.Load(new ConfigurationBuilder().AddInMemoryCollection(configuration).Build());
            })
            .Tenants;
}
