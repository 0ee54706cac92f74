using System.CommandLine;
using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Intake;

namespace Field.Appliance.Commands;

internal static class SendCommand
{
    public static Command Create()
    {
        Argument<string[]> paths =
            new("PATH") { Description = "Files or folders, sent in natural name order.", Arity = ArgumentArity.OneOrMore };
        Option<string> to = new("--to") { Description = "Where `fieldqc run --tcp` listens.", HelpName = "HOST:PORT", Required = true };
        Option<double> every =
            new("--every") { Description = "Seconds from one file to the next; no pause by default.", HelpName = "SECONDS" };
        Command command = new("send", "Send files to a running appliance, at a crew's pace.") { paths, to, every };
        command.SetAction(async (parse, cancel) =>
        {
            var (host, port) = SplitAddress(parse.GetRequiredValue(to));
            if (parse.GetValue(every) is not (>= 0 and <= 86_400 and var seconds))
                throw new UsageException("--every takes seconds from 0 to 86400.");
            IReadOnlyList<string> files = ShotFiles.Expand(parse.GetRequiredValue(paths));
            if (files.Count == 0)
                throw new BadInputException(string.Join(", ", parse.GetRequiredValue(paths)), "there are no records to send");

            int refused = 0;
            Task pause = Task.CompletedTask;
            foreach (string path in files)
            {
                await pause;
                pause = Task.Delay(TimeSpan.FromSeconds(seconds), cancel);
                await using FileStream file = SharedFile.Open(path);
                // An appliance ignores an empty connection, which would look like a broken link.
                string answer =
                    file is { CanSeek: true, Length: 0 } ? "ERR it is empty" : await ShotSender.SendAsync(host, port, file, cancel);
                parse.Out.WriteLine($"{path}: {answer}");
                refused += answer.StartsWith("OK", StringComparison.Ordinal) ? 0 : 1;
            }
            if (refused > 0)
                throw new BadInputException($"{host}:{port}", $"{refused} of {files.Count} files were refused");
        });
        return command;
    }

    private static (string Host, int Port) SplitAddress(string address) => address.LastIndexOf(':') is > 0 and var colon
        && address[..colon].Trim('[', ']') is var host && Uri.CheckHostName(host) != UriHostNameType.Unknown
        && ushort.TryParse(address.AsSpan(colon + 1), CultureInfo.InvariantCulture, out ushort port) && port > 0
            ? (host, port)
            : throw new UsageException($"--to takes HOST:PORT, such as 127.0.0.1:9000, not '{address}'.");
}
