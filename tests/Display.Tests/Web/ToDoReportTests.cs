using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Display.Web.Replies;
using Field.Display.Web.Routes;

namespace Field.Display.Tests.Web;

public sealed class ToDoReportTests
{
    [Fact]
    public void A_phone_gets_a_code_only_where_it_could_reach_the_box()
    {
        Assert.Null(ToDoReport.Phone(IPAddress.Loopback, 8080));
        JsonNode phone = JsonSerializer.SerializeToNode(ToDoReport.Phone(IPAddress.Parse("192.168.7.2"), 8080), HttpJson.Json)!;
        Assert.Equal("http://192.168.7.2:8080/#todo", (string?)phone["link"]);

        // Four light rows of margin, and then the tops of the two finder squares.
        Assert.Matches("^0{4}1{7}0[01]+01{7}0{4}$", (string)phone["rows"]![4]!);
    }
}
