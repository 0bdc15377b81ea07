SELECT getServerPort({name:String}) AS port
