using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Hoosegow.Testing;

/// <summary>A certificate authority that lasts for one test.</summary>
internal sealed class TestCertificates
{
    private readonly X509Certificate2 _authority;
    private readonly bool _isIntermediate;

    /// <param name="signer">Makes this an intermediate authority, whose certificate follows those that it issues.</param>
    public TestCertificates(TestCertificates? signer = null)
    {
        var key = RSA.Create(2048);
        var request = Request($"authority {Guid.NewGuid():N}", key);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _isIntermediate = signer is not null;
        _authority = signer?.Sign(request, key, days: 1.5)
            ?? request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    /// <summary>A certificate for 127.0.0.1.</summary>
    private X509Certificate2 Issue()
    {
        var key = RSA.Create(2048);
        var request = Request("peer", key);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return Sign(request, key, days: 1);
    }

    private X509Certificate2 Sign(CertificateRequest request, RSA key, double days)
    {
        var now = DateTimeOffset.UtcNow;
        var serial = Guid.NewGuid().ToByteArray();
        return request.Create(_authority, now.AddDays(-days), now.AddDays(days), serial).CopyWithPrivateKey(key);
    }

    /// <summary>Writes cert.pem and key.pem from this authority, and a ca.pem that trusts the given one.</summary>
    public string WriteTo(string folder, TestCertificates? trusting = null)
    {
        using var certificate = Issue();
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "ca.pem"), (trusting ?? this)._authority.ExportCertificatePem());
        var chain = _isIntermediate ? $"\n{_authority.ExportCertificatePem()}" : "";
        File.WriteAllText(Path.Combine(folder, "cert.pem"), certificate.ExportCertificatePem() + chain);
        File.WriteAllText(Path.Combine(folder, "key.pem"), certificate.GetRSAPrivateKey()!.ExportPkcs8PrivateKeyPem());
        return folder;
    }

    private static CertificateRequest Request(string name, RSA key) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
}
