using System.ComponentModel.DataAnnotations;
using System.Text.RegularExpressions;

namespace Field.Appliance.Link;

/// <summary>The <c>[link]</c> section, for a box and for <c>collect</c>. It names the files that hold secrets, and holds none.</summary>
internal sealed partial record LinkSettings : IValidatableObject
{
    /// <summary>With none, no connection is opened.</summary>
    public string? Broker { get; init; }

    public string? Crew { get; init; }

    /// <summary>The certificates that the broker's must be signed by. With none, those that the system trusts.</summary>
    public string? AuthorityFile { get; init; }

    /// <summary>The crew's name unless it is given.</summary>
    public string? User { get; init; }

    public string? PasswordFile { get; init; }

    public string? CertificateFile { get; init; }

    /// <summary>Needless where the certificate's file holds the key too.</summary>
    public string? KeyFile { get; init; }

    /// <summary>With 0, only at the end of the line.</summary>
    [Range(0, int.MaxValue)]
    public int EveryShots { get; init; } = 100;

    /// <summary>The least time from one status to the next.</summary>
    [Range(0.1, 86_400)]
    public double StatusSeconds { get; init; } = 10;

    /// <summary>The longest wait between two tries to connect.</summary>
    [Range(0.1, 86_400)]
    public double RetrySeconds { get; init; } = 60;

    /// <summary>How long the link may be down before the crew is told.</summary>
    [Range(0, 10_000.0)]
    public double NoticeMinutes { get; init; } = 30;

    [Range(0.001, 1e6)]
    public double DailyMegabytes { get; init; } = 50;

    /// <summary>A crew's name is also part of a topic, and a folder at the office.</summary>
    public static bool IsCrewName(string name) => CrewName().IsMatch(name);

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (Crew is not null && !IsCrewName(Crew))
            yield return new("crew takes up to 32 ASCII letters, digits, - and _, and starts with a letter or a digit");
        string?[] files = [AuthorityFile, PasswordFile, CertificateFile, KeyFile];
        if (files.Any(path => path is not null && !Path.IsPathFullyQualified(path)))
            yield return new("its files must be given by full paths, such as \"/etc/fieldqc/authority.pem\"");
        if (Broker is null)
            yield break;
        if (!Uri.TryCreate(Broker, UriKind.Absolute, out Uri? address)
            || address is not { Scheme: "mqtt" or "mqtts", UserInfo: "", Host: not "", PathAndQuery: "/" })
        {
            yield return new("broker must be like \"mqtts://office.example:8883\", with no user or password in it");
        }
        else if (address.Scheme == "mqtt"
            && ((AuthorityFile ?? CertificateFile) is not null || (PasswordFile is not null && !address.IsLoopback)))
        {
            yield return new("a password or a certificate needs TLS, so broker must begin with mqtts://");
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9_-]{0,31}\z")]
    private static partial Regex CrewName();
}
